using System.Formats.Tar;
using System.Security.Cryptography;
using System.Text;
using Testbed.Captures.Inspection;
using Testbed.Captures.Reading;

namespace Testbed.Captures.Tests.Reading;

public sealed class SigmfTests : CaptureTest
{
    public static TheoryData<string> Datatypes =>
    [
        .. from form in "rc"
           from number in "f32 f64 i32 i16 u32 u16 i8 u8".Split(' ')
           from order in number.EndsWith('8') ? [""] : new[] { "_le", "_be" }
           select form + number + order,
    ];

    [Fact]
    public void There_are_28_datatypes() => Assert.Equal(28, Datatypes.Count);

    [Theory]
    [MemberData(nameof(Datatypes))]
    public void Every_datatype_gives_the_same_scaled_values_on_interleaved_channels(string datatype)
    {
        double[] values = [.. Enumerable.Range(0, 258).Select(i => ((i * 37 % 256) - 128) / 128.0)];
        var data = values.Select(value => datatype[1..].Split('_')[0] switch
        {
            "f32" => Bytes((float)value),
            "f64" => Bytes(value),
            "i32" => Bytes((int)(value * 2147483648)),
            "u32" => Bytes((uint)((value + 1) * 2147483648)),
            "i16" => Bytes((short)(value * 32768)),
            "u16" => Bytes((ushort)((value + 1) * 32768)),
            "i8" => Bytes((sbyte)(value * 128)),
            _ => Bytes((byte)((value + 1) * 128)),
        }).SelectMany(bytes => datatype.EndsWith("_be", StringComparison.Ordinal) ? Enumerable.Reverse(bytes) : bytes);

        var capture = Capture.Open(Sigmf([.. data], Metadata(datatype, ""","core:num_channels":3""")));

        var instants = values.Chunk(datatype[0] == 'c' ? 2 : 1).Select(parts => new Iq((float)parts[0], (float)parts.ElementAtOrDefault(1))).Chunk(3);
        Assert.Equal(Enumerable.Range(0, 3).Select(channel => instants.Select(instant => instant[channel]).ToArray()), Samples(capture));
        Assert.Equal(datatype, capture.First.Type.ToString());
        Assert.Empty(capture.Warnings.Messages);
    }

    [Theory]
    [InlineData("cf32", "cf32_le")]
    [InlineData("cu8_le", "cu8")]
    [InlineData("CI16_BE", "ci16_be")]
    public void A_datatype_in_a_looser_form_is_read_with_a_warning(string stated, string meant) =>
        AssertWarns(Capture.Open(Sigmf(new byte[8], Metadata(stated))), $"read as {meant}.");

    [Theory]
    [InlineData("ci16_xx", "", "\"ci16_xx\" is not a SigMF datatype")]
    [InlineData("rf16", "", "\"rf16\" is not a SigMF datatype")]
    [InlineData("ri8", ""","core:num_channels":0""", "core:num_channels is 0")]
    [InlineData("ri8", ""","core:num_channels":1e9""", "limit of 256")]
    [InlineData("ri8", ""","core:num_channels":"2" """, "must be a whole number")]
    [InlineData("ri8", ""","core:trailing_bytes":9""", "core:trailing_bytes")]
    [InlineData("ri8", ""","core:dataset":"gone.bin" """, "data file \"gone.bin\" is missing")]
    [InlineData("ri8", ""","core:extensions":[{"name":"packed","version":"1.0.0","optional":false}]""", "requires the extension \"packed\"")]
    [InlineData("ri8", ""","core:extensions":[{"name":"testbed","version":"2.0.0","optional":true}]""", "newer testbed")]
    [InlineData("ri8", ""","core:dataset":"\ud800" """, "not valid JSON")]
    [InlineData("ri8", "\n,,", "not valid JSON at line 2")]
    public void Metadata_that_cannot_be_trusted_is_refused_by_name(string datatype, string global, string cause)
    {
        var path = Sigmf(new byte[8], Metadata(datatype, global));
        Assert.Contains(cause, Refusal(path));
        Assert.StartsWith(path, Refusal(path));
    }

    [Theory]
    [InlineData("utf-8")]
    [InlineData("utf-16")]
    [InlineData("utf-16BE")]
    [InlineData("utf-32")]
    [InlineData("latin1")]
    public void Metadata_is_read_as_editors_save_it(string encoding)
    {
        Write("A.SIGMF-DATA", [1, 2]);
        File.WriteAllText(Folder["a.Sigmf-Meta"], Metadata("ri8", ",\r\n\"core:author\":\"Zoë\""), Encoding.GetEncoding(encoding));
        Assert.Equal([1, 2], Codes(Capture.Open(Folder["a.Sigmf-Meta"])));
    }

    [Fact]
    public void The_data_file_the_base_name_and_the_folder_all_open_the_recording()
    {
        Sigmf([1, 2], Metadata("ri8"));
        Assert.All([Folder["a.sigmf-data"], Folder["a"], Folder.Path], path => Assert.Equal([1, 2], Codes(Capture.Open(path))));
    }

    [Fact]
    public void Gaps_are_where_the_global_index_outruns_the_file()
    {
        var path = Sigmf(new byte[100], Metadata("ri8", captures: """
            {"core:sample_start":0,"core:global_index":500},{"core:sample_start":60,"core:global_index":600},
            {"core:sample_start":10,"core:global_index":510},{"core:sample_start":90,"core:global_index":637},{"core:sample_start":4000,"core:global_index":9000}
            """));
        var capture = Capture.Open(path);
        var figures = Inspector.Inspect(capture);

        Assert.Equal([new(60, 40), new(90, 7)], figures.FirstGaps);
        Assert.Equal((2, 47), (figures.GapCount, figures.LostSamples));
        AssertWarns(capture, "not sorted");
        AssertWarns(capture, "past the end");
    }

    [Fact]
    public void A_partial_last_sample_is_a_warning_and_with_a_checksum_a_refusal()
    {
        byte[] data = [1, 0, 2, 0, 3, 0];
        var capture = Capture.Open(Sigmf(data[..^1], Metadata("ci8")));
        Assert.Equal([1, 2], Codes(capture));
        AssertWarns(capture, "truncated");

        var hash = $",\"core:sha512\":\"{Convert.ToHexString(SHA512.HashData(data))}\"";
        Assert.Equal([1, 2, 3], Codes(Capture.Open(Sigmf(data, Metadata("ci8", hash)))));
        Assert.Matches("checksum mismatch.*truncated: it ends 1 bytes into", Refusal(Sigmf(data[..^1], Metadata("ci8", hash))));
    }

    [Theory]
    [InlineData("../secret")]
    [InlineData("..\\\\secret")]
    [InlineData("ROOT/secret")]
    [InlineData("C:secret")]
    [InlineData("link")]
    public void A_dataset_name_cannot_reach_outside_its_folder(string name)
    {
        var secret = Write("secret", [1, 2]);
        var path = Sigmf([3], Metadata("ri8", $",\"core:dataset\":\"{name.Replace("ROOT", Folder.Path)}\""), "inner/a");
        File.CreateSymbolicLink(Folder["inner/link"], secret);
        Assert.Contains("outside the folder", Refusal(path));
    }

    [Theory]
    [InlineData("""{"name":"b","hash":"B"},{"name":"a","hash":"A"}""")]
    [InlineData("""["b","B"],["a","A"]""")]
    public void A_collection_gives_its_recordings_as_channels_in_its_own_order(string streams)
    {
        string Hash(string path) => $"\"{Convert.ToHexStringLower(SHA512.HashData(File.ReadAllBytes(path)))}\"";
        streams = streams.Replace("\"A\"", Hash(Sigmf([1, 2], Metadata("ri8")))).Replace("\"B\"", Hash(Sigmf([3, 4], Metadata("ri8", " "), "b")));
        var path = Folder.Write("all.sigmf-collection", Collection(streams));

        Assert.Equal([3, 4, 1, 2], Codes(Capture.Open(path)));
        Assert.Empty(Capture.Open(path).Warnings.Messages);
        File.AppendAllText(Folder["a.sigmf-meta"], "\n");
        AssertWarns(Capture.Open(path), "hash for a.sigmf-meta");
    }

    [Fact]
    public void A_collection_that_lists_itself_is_refused() =>
        Assert.Contains("no \"global\"", Refusal(Folder.Write("a.sigmf-meta", Collection("""{"name":"a"}"""))));

    [Theory]
    [InlineData("x.sigmf")]
    [InlineData("x.sigmf.gz")]
    [InlineData("x.sigmf.zip")]
    public void Archives_are_read_in_place_with_metadata_last_and_a_collection_at_the_root(string name)
    {
        var meta = Encoding.UTF8.GetBytes(Metadata("ri8"));
        (string, byte[])[] members = [("a/a.sigmf-data", [1, 2]), ("a/a.sigmf-meta", meta), ("a/._a.sigmf-meta", [0]), ("./b/b.sigmf-data", [3, 4]), ("./b/b.sigmf-meta", meta)];

        Assert.Equal([1, 2], Codes(Capture.Open(Write(name, Pack(name, members[..3])))));
        Assert.Equal([1, 2, 3, 4], Codes(Capture.Open(Write(name, Pack(name, members)))));
        var collection = Encoding.UTF8.GetBytes(Collection("""{"name":"b"},{"name":"a"}"""));
        Assert.Equal([3, 4, 1, 2], Codes(Capture.Open(Write(name, Pack(name, [.. members, ("x.sigmf-collection", collection)])))));
        Assert.Single(Directory.GetFileSystemEntries(Folder.Path));

        Assert.Contains("outside", Refusal(Write(name, Pack(name, [.. members, ("a/../../evil", [1])]))));
        Assert.Contains("outside", Refusal(Write(name, Pack(name, [.. members, (Folder["evil"], [1])]))));
        Assert.Contains("is missing", Refusal(Write(name, Pack(name, members[1]))));
        var whole = Pack(name, members[1], ("a/a.sigmf-data", [.. Enumerable.Range(0, 4000).SelectMany(i => SHA256.HashData(Bytes(i)))]));
        Assert.Contains("truncated", Refusal(Write(name, whole[..(whole.Length / 2)])));
    }

    [Fact]
    public void A_link_in_an_archive_is_not_followed()
    {
        using (var tar = new TarWriter(File.Create(Folder["x.sigmf"])))
        {
            tar.WriteEntry(new PaxTarEntry(TarEntryType.SymbolicLink, "a.sigmf-data") { LinkName = Write("secret", [1]) });
            tar.WriteEntry(Folder.Write("meta", Metadata("ri8")), "a.sigmf-meta");
        }

        Assert.Contains("is a link", Refusal(Folder["x.sigmf"]));
    }

    [Fact]
    public void An_xz_archive_is_refused_with_the_remedy() => Assert.Contains("xz --decompress", Refusal(Write("x.sigmf.xz", [0xFD, .. "7zXZ\0"u8])));

    [Fact]
    public void An_oversized_metadata_item_is_refused() =>
        Assert.Contains("larger than the limit", Refusal(Sigmf([1], Metadata("ri8", $",\"core:description\":\"{new string('x', Limits.MetadataItemBytes)}\""))));

    [Fact]
    public void Options_override_the_metadata_with_a_warning()
    {
        var capture = Capture.Open([Sigmf([1, 2, 3, 4], Metadata("i16_le"))], new() { Type = SampleType.FromAnyName("s8"), Channels = 2, SampleRateHz = 5 });
        Assert.Equal([1, 3, 2, 4], Codes(capture));
        Assert.Equal((5, 3), (capture.First.SampleRateHz, capture.Warnings.Messages.Count));
    }

    private static string Collection(string streams) => $$$"""{"collection":{"core:version":"1.2.6","core:streams":[{{{streams}}}]}}""";
}
