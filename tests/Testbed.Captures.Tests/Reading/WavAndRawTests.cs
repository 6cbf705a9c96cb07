using System.Text;
using Testbed.Captures.Reading;

namespace Testbed.Captures.Tests.Reading;

public sealed class WavAndRawTests : CaptureTest
{
    [Theory]
    [InlineData(1, 8, "C060")]
    [InlineData(1, 16, "004000E0")]
    [InlineData(1, 24, "0000400000E0")]
    [InlineData(1, 32, "00000040000000E0")]
    [InlineData(3, 32, "0000003F000080BE")]
    [InlineData(3, 64, "000000000000E03F000000000000D0BF")]
    public void Left_is_I_and_right_is_Q_in_plain_and_extensible_WAV(int tag, int bits, string sample)
    {
        foreach (var format in new[] { Format(tag, 2, bits), Format(0xFFFE, 2, bits, [.. Bytes<short>(22, (short)bits, 3, 0, (short)tag), .. new byte[14]]) })
        {
            var capture = Capture.Open(Write("a.WAV", Wav("RIFF", Chunk("JUNK", [1, 2, 3]), format, Chunk("data", Convert.FromHexString(sample)), Chunk("LIST", new byte[20]))));
            Assert.Equal([[new(0.5f, -0.25f)]], Samples(capture));
            Assert.Equal(48_000, capture.First.SampleRateHz);
            Assert.Empty(capture.Warnings.Messages);
        }
    }

    [Fact]
    public void RF64_takes_its_size_from_ds64()
    {
        var header = Wav("RF64", Chunk("ds64", [.. Bytes(0L, 5_000_000_000, 0), .. Bytes(0)]), Format(1, 2, 16), Chunk("data", [], uint.MaxValue));
        var capture = Capture.Open(Extend(Write("a.wav", header), header.Length + 5_000_000_400));
        Assert.Equal(1_250_000_000, capture.Samples);
        Assert.Contains("its last 400 bytes are not read", Assert.Single(capture.Warnings.Messages));
    }

    [Theory]
    [InlineData("SDRSharp_20200101_120000Z_7086000Hz_IQ.wav", "", 7_086_000)]
    [InlineData("HDSDR_20200101_120000Z_7086kHz_RF.wav", "", 7_086_000)]
    [InlineData("a_1kHz.wav", "binary", 2_400_000_000)]
    [InlineData("a.wav", "xml", 14_200_000)]
    public void The_frequency_comes_from_auxi_or_the_name(string name, string auxi, double frequencyHz)
    {
        var chunk = auxi switch
        {
            "binary" => Chunk("auxi", [.. new byte[32], .. Bytes(2_400_000_000), .. new byte[28]]),
            "xml" => Chunk("auxi", Encoding.Unicode.GetBytes("""<?xml version="1.0"?><Definition RadioCenterFreq="14200000"/>""")),
            _ => [],
        };
        Assert.Equal(frequencyHz, Capture.Open(Write(name, Wav("RIFF", Format(1, 2, 8), Chunk("data", [1, 2]), chunk))).First.FrequencyHz);
    }

    [Theory]
    [InlineData(0u, "unset")]
    [InlineData(uint.MaxValue, "unset")]
    [InlineData(400u, "truncated")]
    public void A_WAV_whose_recorder_was_stopped_gives_what_is_there(uint size, string warning)
    {
        var capture = Capture.Open(Write("a.wav", Wav("RIFF", Format(1, 2, 16), Chunk("data", new byte[40], size))));
        Assert.Equal(10, capture.Samples);
        AssertWarns(capture, warning);
    }

    [Fact]
    public void A_WAV_that_is_compressed_or_headless_is_refused()
    {
        Assert.Contains("WAV format 85", Refusal(Write("a.wav", Wav("RIFF", Format(85, 2, 16), Chunk("data", new byte[4])))));
        Assert.Contains("no whole fmt chunk", Refusal(Write("a.wav", Wav("RIFF", Chunk("data", new byte[4])))));
        Assert.Contains("no WAV or RF64 header", Refusal(Write("a.wav", new byte[100])));
    }

    [Theory]
    [InlineData("a.cfile", "cf32_le")]
    [InlineData("a.FC32", "cf32_le")]
    [InlineData("a.sc16", "ci16_le")]
    [InlineData("a.cs8", "ci8")]
    [InlineData("a.cu8", "cu8")]
    [InlineData("a.ci16_be", "ci16_be")]
    public void A_raw_files_extension_can_state_its_type(string name, string datatype) => Assert.Equal(datatype, Capture.Open(Write(name, new byte[8])).First.Type.ToString());

    [Fact]
    public void Raw_files_stand_side_by_side_and_may_be_interleaved_too()
    {
        var capture = Capture.Open([Write("a_ch0.dat", [1, 2, 3, 4]), Write("a_ch1.dat", [5, 6, 7, 8, 9, 10])], new() { Type = SampleType.FromAnyName("ri8"), Channels = 2 });
        Assert.Equal([1, 3, 2, 4, 5, 7, 6, 8], Codes(capture));
        AssertWarns(capture, "only the first 2 of its 3 samples");
    }

    [Fact]
    public void Files_of_different_types_are_not_one_capture() =>
        Assert.Contains("not channels of one capture", Assert.Throws<InputException>(() => Capture.Open([Write("a.cs8", [1, 2]), Write("b.cu8", [1, 2])], new())).Message);

    [Fact]
    public void Empty_absent_and_orphaned_files_are_named()
    {
        Assert.Contains("is empty", Refusal(Write("a.cf32", [])));
        Assert.Contains("does not exist", Refusal(Folder["b.cf32"]));
        Assert.Contains("does not exist", Refusal(""));
        Assert.Contains("c.sigmf-meta is missing", Refusal(Write("c.sigmf-data", [1])));
    }
}
