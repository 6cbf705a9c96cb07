using System.Security.Cryptography;
using System.Text;
using System.Text.Json.Nodes;
using Json.Schema;

namespace Testbed.Captures.Tests.Recording;

public sealed class SigmfRecorderTests : IDisposable
{
    private readonly TempFolder folder = new();
    private readonly TestDisk disk = new();

    private string Meta => folder["a.sigmf-meta"];

    private JsonNode Metadata => JsonNode.Parse(File.ReadAllText(Meta))!;

    public void Dispose()
    {
        folder.Dispose();
        disk.Dispose();
    }

    [Fact]
    public void A_moved_recording_replays_bit_for_bit_with_its_gaps_fields_and_annotations()
    {
        var recorder = new SigmfRecorder(folder["run/a"], Ramp.Options with { Fields = new() { ["seed"] = 7, ["testbed:plan"] = new JsonArray(1, 2) } });
        recorder.Write(5_000_000_000, 10_000);
        recorder.Annotate(5_000_000_100, 50, "\"testbed:q\":\n[0.1]"u8);
        recorder.Write(5_000_010_000, 1);
        recorder.Write(5_000_020_000, 300);
        recorder.Dispose();
        Directory.Move(folder["run"], folder["moved"]);

        Assert.Equal([(5_000_000_000, 5_000_010_001), (5_000_020_000, 5_000_020_300)], Ramp.Play(folder["moved"]));
        Assert.Equal((10_301, 0, 1, null), (recorder.SamplesWritten, recorder.SamplesDropped, recorder.Gaps, recorder.Failure));
        var capture = Capture.Open(folder["moved/a"]);
        Assert.Empty(capture.Warnings.Messages);
        Assert.Equal((7, 2, null), (capture.Field("seed")!.Value.GetInt32(), capture.Field("plan")!.Value.GetArrayLength(), capture.Field("other")));
        var annotation = Assert.Single(capture.ReadAnnotations());
        Assert.Equal((5_000_000_100, 50, 0.1), (annotation.GlobalIndex, annotation.Count, annotation.Json.GetProperty("testbed:q")[0].GetDouble()));
        Assert.Equal(["a.sigmf-data", "a.sigmf-meta"], Directory.GetFiles(folder["moved"]).Select(Path.GetFileName).Order());
    }

    [Fact]
    public void The_metadata_meets_the_official_schema_while_recording_and_when_finished()
    {
        var schema = JsonSchema.FromFile(Repository.Shared("data/sigmf-schema/sigmf-schema.json"));
        using (var recorder = new SigmfRecorder(Meta, Ramp.Options with { Hardware = "B210 \"one\"", Fields = new() { ["seed"] = 1 } }))
        {
            Assert.True(schema.Evaluate(Metadata).IsValid);
            recorder.Write(10, 100);
            recorder.Write(200, 100);
            recorder.Annotate(20, 10, "\"core:label\":\"frame\""u8);
            recorder.Annotate(900, 10, ""u8);
        }

        var metadata = Metadata;
        Assert.True(schema.Evaluate(metadata).IsValid);
        metadata["captures"]![1]!["core:global_index"] = -1;
        Assert.False(schema.Evaluate(metadata).IsValid);
    }

    [Fact]
    public void Other_programs_find_the_checksum_the_times_and_each_annotations_place_in_the_file()
    {
        using (var recorder = new SigmfRecorder(Meta, Ramp.Options))
        {
            recorder.Write(1000, 100);
            recorder.Write(2_001_000, 100);
            foreach (var (index, count) in new[] { (0, 10), (1010, 20), (1090, 2_000_000), (5000, 10), (2_001_050, 10), (9_000_000, 5) })
            {
                recorder.Annotate(index, count, ""u8);
            }
        }

        var metadata = Metadata;
        Assert.Equal(Convert.ToHexStringLower(SHA512.HashData(File.ReadAllBytes(folder["a.sigmf-data"]))), (string?)metadata["global"]!["core:sha512"]);
        Assert.Equal(
            [(0, 0), (10, 20), (90, 100), (100, 0), (150, 10), (200, 0)],
            metadata["annotations"]!.AsArray().Select(item => ((int)item!["core:sample_start"]!, (int)item["core:sample_count"]!)));
        var times = metadata["captures"]!.AsArray().Select(item => (DateTime)item!["core:datetime"]!).ToArray();
        Assert.Equal((TimeSpan.FromSeconds(2), DateTimeKind.Utc), (times[1] - times[0], times[0].Kind));
    }

    [Fact]
    public void Ci16_is_interleaved_rounded_and_saturated()
    {
        var buffer = new IqBuffer(2, 2);
        new Iq[] { new(0.5f, -1), new(1, 7), new(1.6f / 32768, float.NaN), new(-3, -0.25f) }.CopyTo(buffer.All);
        using (var recorder = new SigmfRecorder(Meta, Ramp.Options with { Type = RecordingType.Ci16 }))
        {
            recorder.Write(buffer, 0, 2, 0);
        }

        Assert.Equal("ci16_le", (string?)Metadata["global"]!["core:datatype"]);
        Assert.Equal([16384, -32768, 2, 0, 32767, 32767, -32768, -8192], File.ReadAllBytes(folder["a.sigmf-data"]).Chunk(2).Select(code => (int)BitConverter.ToInt16(code)));
    }

    [Fact]
    public void A_stalled_disk_gives_a_counted_gap_and_keeps_the_annotations()
    {
        var recorder = new SigmfRecorder(Meta, Ramp.Options with { Lossless = false, CreateFile = disk.Create });
        disk.Responding.Reset();
        for (var frame = 0; frame < 50; frame++)
        {
            recorder.Write(frame * 500, 500);
            recorder.Annotate(frame * 500, 500, "\"testbed:frame\":1"u8);
        }

        var dropped = recorder.SamplesDropped;
        disk.Responding.Set();
        Assert.True(SpinWait.SpinUntil(() => recorder.SamplesWritten == 25_000 - dropped, TimeSpan.FromMinutes(1)));
        recorder.Write(25_000, 100);
        recorder.Dispose();

        Assert.InRange(dropped, 20_000, 24_500);
        Assert.Equal([(0, 25_000 - dropped), (25_000, 25_100)], Ramp.Play(Meta));
        Assert.Equal((1, 50, dropped), (recorder.Gaps, Capture.Open(Meta).ReadAnnotations().Count(), (long)Metadata["global"]!["testbed:dropped_samples"]!));
    }

    [Fact]
    public void Writing_and_annotating_do_not_allocate()
    {
        using var recorder = new SigmfRecorder(Meta, Ramp.Options with { Lossless = false });
        var buffer = new IqBuffer(2, 256);
        long before = 0;
        for (var i = 0; i < 500; i++)
        {
            before = i == 100 ? GC.GetAllocatedBytesForCurrentThread() : before;
            recorder.Write(buffer, 0, 256, i * 300);
            recorder.Annotate(i * 300, 256, "\"testbed:frame\":1"u8);
        }

        Assert.Equal(before, GC.GetAllocatedBytesForCurrentThread());
    }

    [Fact]
    public void Wherever_the_process_dies_the_files_replay_all_that_was_written()
    {
        List<string> crashes = [];
        var recorder = new SigmfRecorder(folder["live/a"], Ramp.Options with { CreateFile = disk.Create });
        disk.AfterWrite = () =>
        {
            crashes.Add(Directory.CreateDirectory(folder[$"crash{crashes.Count}"]).FullName);
            Array.ForEach(Directory.GetFiles(folder["live"]), file => File.Copy(file, Path.Combine(crashes[^1], Path.GetFileName(file))));
        };
        WriteFrames(recorder, 6);
        recorder.Dispose();

        foreach (var crash in crashes.Skip(1))
        {
            var frames = (int)(new FileInfo(Path.Combine(crash, "a.sigmf-data")).Length / 1600);
            Assert.Equal(Frames(frames), Ramp.Play(crash));
            Assert.InRange(Capture.Open(crash).ReadAnnotations().Count(), frames - 1, frames);
            Assert.True(Capture.Open(crash).IsUnfinished);
        }

        Assert.Equal((6 * 3) + 1, crashes.Count);
    }

    [Fact]
    public void A_disk_that_fills_at_any_byte_stops_the_recording_and_not_the_caller()
    {
        for (var room = 1750; room < 3700; room += 13)
        {
            disk.FreeBytes = long.MaxValue;
            var recorder = new SigmfRecorder(folder[$"{room}"], Ramp.Options with { CreateFile = disk.Create });
            disk.FreeBytes = room;
            WriteFrames(recorder, 50);
            recorder.Dispose();

            Assert.Contains("No space left", recorder.Failure);
            Assert.Equal(5000, recorder.SamplesWritten + recorder.SamplesDropped);
            Assert.Equal(Frames((int)recorder.SamplesWritten / 100), Ramp.Play(recorder.MetadataPath));
            Assert.InRange(Capture.Open(recorder.MetadataPath).ReadAnnotations().Count(), (recorder.SamplesWritten / 100) - 1, recorder.SamplesWritten / 100);
        }
    }

    [Theory]
    [InlineData("{\"annotations\":{\"testbed:glo")]
    [InlineData("\0\0\0\0")]
    public void A_torn_last_line_and_half_a_sample_are_left_out(string tail)
    {
        Unfinish();
        File.AppendAllText(folder["a.sigmf-journal"], tail);
        File.AppendAllText(folder["a.sigmf-data"], "abcde");

        Assert.Equal(Frames(2), Ramp.Play(Meta));
        Assert.Equal(2, Capture.Open(Meta).ReadAnnotations().Count());
    }

    [Theory]
    [InlineData("\"version\":1", "\"version\":2", "version 2")]
    [InlineData("\"core:frequency\"", "core:frequency\"", "damaged")]
    public void A_journal_that_is_newer_or_damaged_in_the_middle_is_refused(string old, string damage, string cause)
    {
        Unfinish();
        folder.Write("a.sigmf-journal", File.ReadAllText(folder["a.sigmf-journal"]).Replace(old, damage));
        Assert.Contains(cause, Assert.Throws<InputException>(() => Capture.Open(Meta)).Message);
    }

    [Fact]
    public void An_unfinished_recording_without_its_journal_is_refused()
    {
        Unfinish();
        File.Delete(folder["a.sigmf-journal"]);
        Assert.Contains("a.sigmf-journal is missing", Assert.Throws<InputException>(() => Capture.Open(Meta)).Message);
    }

    [Fact]
    public void A_recording_that_cannot_fit_or_would_overwrite_is_refused_before_it_starts()
    {
        Assert.Contains("free space", Assert.Throws<InputException>(() => new SigmfRecorder(Meta, Ramp.Options with { ExpectedSamples = long.MaxValue })).Message);
        Assert.Empty(Directory.GetFiles(folder.Path));
        folder.Write("a.sigmf-data", "precious");
        Assert.Contains("exists already", Assert.Throws<InputException>(() => new SigmfRecorder(Meta, Ramp.Options)).Message);
        Assert.Equal("precious", File.ReadAllText(folder["a.sigmf-data"]));
    }

    [Fact]
    public void A_malformed_annotation_ends_the_recording_and_leaves_it_readable()
    {
        var recorder = new SigmfRecorder(Meta, Ramp.Options);
        recorder.Write(0, 100);
        recorder.Annotate(0, 100, "\"testbed:rate\":NaN"u8);
        recorder.Dispose();

        Assert.Contains("not valid JSON", recorder.Failure);
        Assert.Equal(Frames(1), Ramp.Play(Meta));
    }

    [Fact]
    public void Many_and_long_annotations_stream_back_in_order()
    {
        using (var recorder = new SigmfRecorder(Meta, Ramp.Options with { QueueBytes = 1 << 20 }))
        {
            recorder.Write(0, 10);
            for (var i = 0; i < 10_000; i++)
            {
                recorder.Annotate(i, 1, Encoding.UTF8.GetBytes($"\"core:comment\":\"{new string('é', i == 77 ? 100_000 : i % 9)}\""));
            }
        }

        Assert.Equal(
            Enumerable.Range(0, 10_000).Select(i => ((long)i, i == 77 ? 100_000 : i % 9)),
            Capture.Open(Meta).ReadAnnotations().Select(item => (item.GlobalIndex, item.Json.GetProperty("core:comment").GetString()!.Length)));
    }

    private static IEnumerable<(long, long)> Frames(int count) => Enumerable.Range(0, count).Select(frame => (frame * 1000L, (frame * 1000L) + 100));

    private static void WriteFrames(SigmfRecorder recorder, int count)
    {
        foreach (var (start, _) in Frames(count))
        {
            recorder.Write(start, 100);
            recorder.Annotate(start, 100, "\"testbed:frame\":1"u8);
        }
    }

    private void Unfinish()
    {
        using var recorder = new SigmfRecorder(Meta, Ramp.Options with { CreateFile = path => path.EndsWith(".part", StringComparison.Ordinal) && File.Exists(Meta) ? throw new IOException() : disk.Create(path) });
        WriteFrames(recorder, 2);
    }
}
