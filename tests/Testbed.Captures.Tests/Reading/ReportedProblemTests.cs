using System.Security.Cryptography;
using Testbed.Captures.Inspection;
using Testbed.Captures.Reading;
using Testbed.Dsp;

namespace Testbed.Captures.Tests.Reading;

/// <summary>The kinds of trouble that users of other programs have reported.</summary>
public sealed class ReportedProblemTests : CaptureTest
{
    [Theory]
    [InlineData(1000, "absolute")]
    [InlineData(0, "positions in the file")]
    public void With_an_offset_both_readings_of_sample_start_give_the_same_segments(int first, string reading)
    {
        var capture = Capture.Open(Sigmf([1, 2, 3, 4], Metadata("ri8", ""","core:offset":1000""",
            $$"""{"core:sample_start":{{first}},"core:global_index":1000},{"core:sample_start":{{first + 3}},"core:global_index":1010}""")));
        Assert.Equal([new(3, 7)], Inspector.Inspect(capture).FirstGaps);
        Assert.Equal([1, 2, 3, 4], Codes(capture));
        AssertWarns(capture, reading);
    }

    [Fact]
    public void Headers_and_trailers_are_skipped_across_segment_boundaries_and_still_hashed()
    {
        var data = File.ReadAllBytes(Write("a.bin", [99, 99, 99, 1, 5, 2, 6, 99, 3, 7, 4, 8, 99, 99, 99]));
        var path = Sigmf([0, 0], Metadata(
            "ri8",
            $$""","core:num_channels":2,"core:dataset":"a.bin","core:trailing_bytes":3,"core:sha512":"{{Convert.ToHexString(SHA512.HashData(data))}}" """,
            """{"core:sample_start":0,"core:header_bytes":3},{"core:sample_start":2,"core:header_bytes":1}"""));
        Assert.Equal([1, 2, 3, 4, 5, 6, 7, 8], Codes(Capture.Open(path)));
    }

    [Fact]
    public void Sixteen_bit_samples_have_one_scale_through_every_way_in()
    {
        var data = Bytes<short>(16384, -8192);
        string[] paths = [Sigmf(data, Metadata("ci16_le")), Write("a.cs16", data), Write("a.wav", Wav("RIFF", Format(1, 2, 16), Chunk("data", data)))];
        Assert.All(paths, path => Assert.Equal(new(0.5, -0.25), Inspector.Inspect(Capture.Open(path)).Channels[0].Dc));

        using var radio = new CaptureRadio(Capture.Open(paths[0]));
        radio.Configure(new(1e6) { Receive = new([0], 0) });
        radio.Start();
        var buffer = new IqBuffer(1, 1);
        radio.Receive(buffer, TimeSpan.Zero);
        Assert.Equal(new(0.5f, -0.25f), buffer[0][0]);
    }

    [Fact]
    public void Ci32_with_24_bit_values_opens() =>
        Assert.Equal([[new(1 / 256f, -1f / (1L << 31))]], Samples(Capture.Open(Sigmf(Bytes(1 << 23, -1), Metadata("ci32_le")))));

    [Fact]
    public void Complex64_labelled_as_cf64_is_noticed_and_true_cf64_is_not()
    {
        var random = new SeededRandom(1, "noise");
        double[] noise = [.. Enumerable.Range(0, 400).Select(_ => 0.1 * random.NextGaussian())];
        float[] single = [.. noise.Select(value => (float)value)];
        foreach (var (data, isMislabelled) in new[] { (Bytes(single), true), (Bytes(noise), false), (Bytes([.. single.Select(value => (double)value)]), false) })
        {
            var capture = Capture.Open(Sigmf(data, Metadata("cf64_le")));
            Inspector.Inspect(capture);
            Assert.Equal(isMislabelled, capture.Warnings.Messages.Any(message => message.Contains("--datatype cf32_le")));
        }
    }

    [Fact]
    public void Hashing_costs_no_second_pass_when_recording_and_can_be_skipped_when_reading()
    {
        using (var recorder = new SigmfRecorder(Folder["a"], new(1, 1e6, 0)))
        {
            recorder.Write(new(1, 4), 0, 4, 0);
            Assert.True(SpinWait.SpinUntil(() => recorder.SamplesWritten == 4, TimeSpan.FromMinutes(1)));
            using var data = new FileStream(Folder["a.sigmf-data"], FileMode.Open, FileAccess.Write, FileShare.ReadWrite);
            data.Write(Bytes(1f));
        }

        var capture = Capture.Open(Folder["a"]);
        Assert.Equal(Convert.ToHexStringLower(SHA512.HashData(new byte[32])), capture.First.Sha512);
        Assert.Equal(0.25, Inspector.Inspect(capture, verifiesChecksums: false).Channels[0].MeanPower);
    }

    [Fact]
    public void A_recording_of_over_2_to_the_32_bits_passes_its_checksum()
    {
        // head -c 536870920 /dev/zero | sha512sum
        const string Hash = "999f906be4372be9d208487cf7da2ac7f89f6e3de06ffd63d39922cf666c1cd070181bceead64ca60dc4da9ef7c46da44870cc8c1d9fa2965696e87cd8e48f41";
        var path = Sigmf([], Metadata("cf32_le", $",\"core:sha512\":\"{Hash}\""));
        Extend(Folder["a.sigmf-data"], (512 << 20) + 8);
        using var radio = new CaptureRadio(Capture.Open(path));
        Assert.Equal(0, radio.ReadClock());
    }

    [Theory]
    [InlineData(5_200_000_000 - (1L << 32), 100)]
    [InlineData(uint.MaxValue, 0)]
    public void A_WAV_over_4_GiB_is_read_whole_though_its_size_wrapped(long statedBytes, int bytesAfter)
    {
        var header = Wav("RIFF", Format(1, 2, 16), Chunk("data", [], (uint)statedBytes));
        var capture = Capture.Open(Extend(Write("a.wav", header), header.Length + 5_200_000_000 + bytesAfter));
        Assert.Equal(1_300_000_000, capture.Samples);
        AssertWarns(capture, "over 4 GiB");
    }

    [Fact]
    public void An_iq_file_is_never_guessed_and_the_wrong_sign_is_noticed()
    {
        var path = Write("hackrf.iq", Bytes<sbyte>(3, -2, -4, 1, 2, 2));
        Assert.Matches("unknown sample type.*ci8 for hackrf_transfer", Refusal(path));

        var capture = Capture.Open([path], new() { Type = SampleType.FromAnyName("cu8") });
        Inspector.Inspect(capture);
        AssertWarns(capture, "whether the datatype is ci8");
    }
}
