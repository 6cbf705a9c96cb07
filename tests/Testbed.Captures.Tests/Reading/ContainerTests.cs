using System.IO.Compression;
using System.Text;
using Testbed.Captures.Inspection;
using Testbed.Captures.Reading;
using Testbed.Dsp;

namespace Testbed.Captures.Tests.Reading;

/// <summary>No header is read as samples, no part of a file is passed over in silence, and no type is guessed.</summary>
public sealed class ContainerTests : CaptureTest
{
    private static readonly CaptureOptions AsBytes = new() { Type = SampleType.FromSigmf("cu8") };

    [Theory]
    [InlineData("blocks.wav", 4096)]
    [InlineData("inline.cfile", 4096)]
    [InlineData("angel.sdriq", 4096)]
    [InlineData("rows.npy", 4096)]
    [InlineData("iq.mat", 4096)]
    [InlineData("H.npz", 4)]
    [InlineData("H.h5", 4)]
    [InlineData("H73.mat", 4)]
    public void A_header_is_obeyed_under_any_name_and_datatype(string name, int samples)
    {
        var capture = Capture.Open([Write("a.cs16", Misread(name))], AsBytes);

        Assert.Equal(samples, capture.Samples);
        AssertWarns(capture, "--datatype and --channels are ignored");
        Assert.Contains("not bare samples", Refusal(Sigmf(Misread(name), Metadata("cu8"))));
    }

    [Theory]
    [InlineData("ZIQ_", "SatDump ZIQ")]
    [InlineData("BLUEEEEIEEEI", "Midas BLUE")]
    [InlineData("fLaC", "FLAC")]
    [InlineData("BZh91AY&SY", "bzip2")]
    [InlineData("\u0080\u0004\u0095abcd", "pickle")]
    public void Other_programs_formats_are_refused_by_name(string start, string format) =>
        Assert.Contains(format, Refusal(Write("a.dat", [.. Encoding.Latin1.GetBytes(start), .. new byte[100]]), AsBytes));

    [Fact]
    public void Text_and_compressed_samples_are_refused_by_name()
    {
        using (var gzip = new GZipStream(File.Create(Folder["a.cu8"]), CompressionLevel.Fastest))
        {
            gzip.Write(new byte[1000]);
        }

        Assert.Contains("gzip", Refusal(Folder["a.cu8"]));
        Assert.Contains("text file", Refusal(Folder.Write("b.cu8", string.Concat(Enumerable.Repeat("0.25,-0.5\r\n", 99)))));
    }

    [Theory]
    [InlineData("a.sigmf")]
    [InlineData("a.sigmf.gz")]
    [InlineData("a.sigmf.zip")]
    public void An_archive_is_known_by_its_content_and_names_data_that_it_leaves_out(string kind)
    {
        var metadata = Encoding.UTF8.GetBytes(Metadata("ri8"));
        var capture = Capture.Open(Write("a.cu8", Pack(kind, ("a.sigmf-meta", metadata), ("a.sigmf-data", [1, 2]), ("b.sigmf-data", [3]))));

        Assert.Equal([1, 2], Codes(capture));
        AssertWarns(capture, "\"b.sigmf-data\"");
    }

    [Fact]
    public void Metadata_beside_a_raw_file_keeps_its_header_out_of_the_samples()
    {
        Folder.Write("a.sigmf-meta", Metadata("ri8", ""","core:dataset":"a.bin" """, """{"core:sample_start":0,"core:header_bytes":2}"""));

        Assert.Equal([3, 4], Codes(Capture.Open(Write("a.bin", [1, 2, 3, 4]))));
    }

    [Fact]
    public void What_follows_a_WAV_file_is_named()
    {
        var wav = Wav("RIFF", Format(1, 2, 8), Chunk("data", [1, 2]));

        AssertWarns(Capture.Open(Write("a.wav", [.. wav, .. wav])), $"its last {wav.Length} bytes are not read");
    }

    [Fact]
    public void A_block_that_a_KiwiSDR_lost_shows_in_its_timestamps()
    {
        // Blocks of 480 samples last 10 ms, and the times wander by 1 ms.
        static byte[] Block(int milliseconds) =>
            [.. Chunk("kiwi", [0, 0, .. Bytes(1000, milliseconds * 1_000_000)]), .. Chunk("data", new byte[1920])];
        var capture = Capture.Open(Write("a.wav", Wav("RIFF", Format(1, 2, 16), Block(0), Block(11), Block(21), Block(41))));

        Assert.Equal([new Gap(1440, 480)], Inspector.Inspect(capture).FirstGaps);
    }

    [Theory]
    [InlineData("a.s16")]
    [InlineData("a.f32")]
    [InlineData("a.s8")]
    public void An_extension_that_programs_disagree_on_states_no_type(string name) =>
        Assert.Contains("disagree", Refusal(Write(name, new byte[8])));

    [Theory]
    [InlineData("ci16", 0.001)]
    [InlineData("ci8", 0.3)]
    [InlineData("cu8", 200)]
    public void Floats_are_read_as_floats_unless_the_user_insists(string stated, double level)
    {
        var random = new SeededRandom(1, "floats");
        var path = Write("a.dat", Bytes([.. Enumerable.Range(0, 500).Select(_ => (Iq)(level * random.NextComplexGaussian()))]));
        var options = new CaptureOptions { Type = SampleType.FromSigmf(stated) };

        Assert.Equal(SampleType.Cf32, Capture.Open([path], options).First.Type);
        var insisted = Capture.Open([path], options with { AsStated = true });
        Inspector.Inspect(insisted);
        Assert.Equal(options.Type, insisted.First.Type);
        AssertWarns(insisted, "give --datatype cf32_le");
    }

    [Theory]
    [InlineData(1, 0)]
    [InlineData(1, 300)]
    [InlineData(0, 300)]
    public void Integers_at_half_scale_are_not_taken_for_floats(int inPhase, double noise)
    {
        var random = new SeededRandom(1, "qpsk");
        short Part(int i) =>
            (short)((((i % 2 == 0 ? inPhase : 1) * 16_000) * ((2 * random.Next(2)) - 1)) + (noise * random.NextGaussian()));
        var capture = Capture.Open([Write("a.cs16", Bytes([.. Enumerable.Range(0, 8000).Select(Part)]))], new() { SampleRateHz = 1 });
        Inspector.Inspect(capture);

        Assert.Empty(capture.Warnings.Messages);
    }

    [Fact]
    public void Arrays_give_the_same_channels_in_every_order_and_container()
    {
        Interpreters.RunPython(Folder.Path, """
            x = (np.arange(15).reshape(3, 5) * (1 - 2j) / 128).astype('c8')
            for name, a in dict(rows=x, columns=x.T, copy=x.T.copy(), fortran=np.asfortranarray(x), big=x.astype('>c16')[None]).items():
                np.save(name, a)
            np.savez_compressed('z', x)
            scipy.io.savemat('m.mat', {'x': x.T})
            with h5py.File('ints.h5', 'w') as f:
                f['x'] = (x.view('f4') * 32768).astype('i2').view([('i', 'i2'), ('q', 'i2')])
            np.save('pairs', x[1].view('f4').reshape(5, 2))
            """, "scipy.io", "h5py");
        Iq[][] expected = [.. Enumerable.Range(0, 15).Select(n => new Iq(n / 128f, -n / 64f)).Chunk(5)];

        Assert.All(
            Directory.GetFiles(Folder.Path).Except([Folder["pairs.npy"]]), path => Assert.Equal(expected, Samples(Capture.Open(path))));
        Assert.Equal([expected[1]], Samples(Capture.Open([Folder["pairs.npy"]], new() { Type = SampleType.Cf32 })));
        AssertWarns(Capture.Open(Folder["pairs.npy"]), "If they are I and Q");
    }

    [Fact]
    public void Channels_one_after_another_need_equal_lengths()
    {
        var options = new CaptureOptions { Channels = 2, IsSequential = true };

        Assert.Equal([1, 2, 3, 4], Codes(Capture.Open([Write("a.ri8", [1, 2, 3, 4])], options)));
        Assert.Contains("not 2 equal channels", Refusal(Write("a.ri8", [1, 2, 3]), options));
    }

    [Fact]
    public void A_GNU_Radio_file_whose_flowgraph_was_killed_gives_what_is_there()
    {
        var bytes = Misread("inline.cfile");
        bytes[0x23] = 0;

        var capture = Capture.Open(Write("a.dat", bytes));

        Assert.Equal(4096, capture.Samples);
        AssertWarns(capture, "killed");
    }

    [Theory]
    [InlineData("blocks.wav")]
    [InlineData("inline.cfile")]
    [InlineData("detached.cfile.hdr")]
    [InlineData("rows.npy")]
    [InlineData("H.mat")]
    public void Damaged_headers_are_read_or_refused_and_never_crash(string name)
    {
        var clean = Misread(name);
        var random = new SeededRandom(1, name);
        Write("detached.cfile", Misread("detached.cfile"));
        for (var trial = 0; trial < 150; trial++)
        {
            var bytes = clean[..(trial % 4 == 0 ? 1 + random.Next(300) : clean.Length)];
            bytes[random.Next(Math.Min(bytes.Length, 300))] = (byte)random.Next(trial % 2 == 0 ? 256 : 14);
            var path = Write(name, bytes);

            var error = Record.Exception(() => Inspector.Inspect(Capture.Open(path)));
            Assert.True(error is null or InputException, $"Trial {trial}: {error}");
        }
    }

    private static byte[] Misread(string name) => File.ReadAllBytes(Repository.Data($"misread/{name}"));
}
