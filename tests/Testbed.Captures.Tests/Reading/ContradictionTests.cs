using System.Text;
using Testbed.Captures.Inspection;
using Testbed.Text;

namespace Testbed.Captures.Tests.Reading;

/// <summary>
/// Metadata that disagrees with itself, with the file's name or with another channel's, and metadata that is hard to read.
/// </summary>
public sealed class ContradictionTests : CaptureTest
{
    private static readonly byte[] Ramp = [.. Enumerable.Range(0, 30).Select(code => (byte)code)];

    [Theory]
    [InlineData("00:00:00Z", "00:00:00.00001Z", 0)]
    [InlineData("00:00:00Z", "00:00:00.000510Z", 500)]
    [InlineData("00:00:00.000000000Z", "01:00:00.000017000+01:00", 7)]
    [InlineData("00:00:00Z", "00:00:01Z", 0)]
    [InlineData("00:00:00.000Z", "00:00:00.001Z", 0)]
    public void Timestamps_show_a_gap_where_their_digits_resolve_one(string first, string second, long lost)
    {
        var captures = $$"""{{Segment(0, first)}},{{Segment(10, second)}},{"core:sample_start":20}""";
        var capture = Capture.Open(Sigmf(Ramp, Metadata("ri8", captures: captures)));

        var figures = Inspector.Inspect(capture);

        Assert.Equal((lost > 0 ? 1 : 0, lost), (figures.GapCount, figures.LostSamples));
        Assert.Empty(capture.Warnings.Messages);
    }

    [Theory]
    [InlineData(""","core:sample_rate":2e6""", "", "given twice")]
    [InlineData("", ""","core:sample_rate":2e6""", "core:sample_rate of its own")]
    [InlineData(""","core:frequency":1e9""", ""","core:frequency":2e9""", "its global object gives")]
    [InlineData("", ""","core:global_index":50""", "core:datetime shows 0 lost samples and core:global_index 40")]
    public void Metadata_that_contradicts_itself_is_warned_of(string global, string segment, string warning)
    {
        var captures = $"{Segment(0, "00:00:00Z")},{Segment(10, "00:00:00.000010Z", segment)}";

        AssertWarns(Capture.Open(Sigmf(Ramp, Metadata("ri8", global, captures))), warning);
    }

    [Theory]
    [InlineData("lab_915MHz", "a frequency of 915000000 Hz")]
    [InlineData("lab_2Msps", "a sample rate of 2000000 S/s")]
    [InlineData("lab_2.4GHz_1Msps_200kHz", null)]
    public void A_name_that_contradicts_the_metadata_is_warned_of(string name, string? warning)
    {
        var capture = Capture.Open(Sigmf(Ramp, Metadata("ri8", captures: Segment(0, "00:00:00Z", ""","core:frequency":2437e6""")), name));

        Assert.Equal(warning is null ? 0 : 1, capture.Warnings.Messages.Count);
        AssertWarns(capture, warning ?? "");
    }

    [Fact]
    public void Channels_are_aligned_by_their_times_even_across_a_gap()
    {
        var early = Sigmf(Ramp, Metadata("ri8", captures: $"{Segment(0, "00:00:00.000000Z")},{Segment(5, "00:00:00.000105Z")}"), "early");
        var late = Sigmf(Ramp[27..], Metadata("ri8", captures: Segment(0, "00:00:00.000127Z")), "late");

        var capture = Capture.Open([late, early], new());

        Assert.Equal([27, 28, 29, 27, 28, 29], Codes(capture));
        Assert.Contains("They are aligned", Assert.Single(capture.Warnings.Messages));
        Assert.Equal([27, 28, 29, 0, 1, 2], Codes(Capture.Open([late, early], new() { AsStated = true })));
    }

    [Theory]
    [InlineData("00:00:09.000000Z", "", "do not overlap")]
    [InlineData("00:00:00.000000Z", ""","core:global_index":9""", "by one account")]
    [InlineData("00:00:00.000000Z", ""","core:frequency":2e9""", "its carrier frequency is 2000000000 Hz")]
    public void Channels_that_cannot_be_reconciled_are_warned_of(string time, string more, string warning)
    {
        var segment = Segment(0, "00:00:00.000000Z", ""","core:global_index":0,"core:frequency":1e9""");
        var first = Sigmf(Ramp, Metadata("ri8", captures: segment), "a");
        var second = Sigmf(Ramp, Metadata("ri8", captures: Segment(0, time, more)), "b");

        var capture = Capture.Open([first, second], new());

        Assert.Equal(Ramp.Length, capture.Samples);
        AssertWarns(capture, warning);
    }

    [Theory]
    [InlineData("", """{"core:sample_start":0,"core:global_index":27}""")]
    [InlineData(""","core:offset":27""", """{"core:sample_start":27}""")]
    public void With_no_times_channels_are_aligned_by_their_indices(string global, string segment)
    {
        var late = Sigmf(Ramp[27..], Metadata("ri8", global, segment), "late");

        Assert.Equal([27, 28, 29, 27, 28, 29], Codes(Capture.Open([Sigmf(Ramp, Metadata("ri8")), late], new())));
    }

    [Fact]
    public void A_data_file_that_its_metadata_passes_over_is_named()
    {
        Write("other.bin", Ramp);
        Sigmf([1], Metadata("ri8", ""","core:dataset":"other.bin" """));

        AssertWarns(Capture.Open(Folder["a.sigmf-data"]), "it is not read");
    }

    [Fact]
    public void A_name_in_a_legacy_code_page_finds_its_file()
    {
        Write("Büro €.bin", Ramp);
        var metadata = Metadata("ri8", ",\"core:dataset\":\"Büro \u0080.bin\"");

        Assert.Equal(Ramp.Length, Capture.Open(Write("a.sigmf-meta", Encoding.Latin1.GetBytes(metadata))).Samples);
        Assert.Equal("é é ’", TextFile.Decode([.. "é "u8, 0xE9, 0x20, 0x92], "mixed"));
    }

    [Fact]
    public void A_JSON_error_names_its_field()
    {
        Assert.Contains("field global.core:hw", Refusal(Sigmf(Ramp, Metadata("ri8", ""","core:hw":NaN"""))));
        var captures = """{"core:sample_start":0},{"core:frequency":1.}""";
        Assert.Contains("field captures.core:frequency", Refusal(Sigmf(Ramp, Metadata("ri8", captures: captures))));

        var stored = Folder.Write("a.json", """{"format":1,"frames":{"used":3},"users":[{"rate":Infinity}]}""");
        Assert.Contains("field users.rate", Assert.Throws<InputException>(() => Text.Json.ReadVersioned(stored, 1, 1000)).Message);
    }

    private static string Segment(int start, string time, string more = "") =>
        $$"""{"core:sample_start":{{start}},"core:datetime":"2024-01-01T{{time}}"{{more}}}""";
}
