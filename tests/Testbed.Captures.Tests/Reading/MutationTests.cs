using System.Text;
using Testbed.Captures.Inspection;
using Testbed.Dsp;

namespace Testbed.Captures.Tests.Reading;

/// <summary>Damaged files give figures or an <see cref="InputException"/>, and nothing else.</summary>
public sealed class MutationTests : CaptureTest
{
    private const int Rounds = 600;

    private static readonly string[] Tokens = ["-1", "0", "1e400", "0.5", "2305843009213693951", "9223372036854775807", "null", "true", "[]", "{}", "\"\"", "\"\\ud800\"", "[[1,2]]"];
    private static readonly byte[] Data = [.. Enumerable.Range(0, 200).Select(i => (byte)(i * 7))];

    private static readonly byte[] Meta = Encoding.UTF8.GetBytes(Metadata(
        "ci16_le",
        ""","core:num_channels":2,"core:offset":3,"core:trailing_bytes":4,"core:dataset":"a.sigmf-data","core:extensions":[{"name":"x","version":"1","optional":true}]""",
        """{"core:sample_start":3,"core:header_bytes":4,"core:frequency":1,"core:datetime":"x"},{"core:sample_start":9,"core:global_index":50,"core:header_bytes":8}""",
        """{"core:sample_start":4,"core:sample_count":2}"""));

    [Theory]
    [InlineData("a.sigmf-meta")]
    [InlineData("a.sigmf-collection")]
    [InlineData("a.sigmf-journal")]
    [InlineData("a.wav")]
    [InlineData("a.sigmf")]
    [InlineData("a.sigmf.gz")]
    [InlineData("a.sigmf.zip")]
    public void A_damaged_file_gives_a_result_or_a_clean_error(string name)
    {
        var isJournal = name == "a.sigmf-journal";
        var meta = Sigmf(Data, isJournal ? Metadata("ci8", ""","testbed:unfinished":true""") : Encoding.UTF8.GetString(Meta));
        var original = name switch
        {
            "a.sigmf-meta" => Meta,
            "a.sigmf-collection" => """{"collection":{"core:version":"1.2.6","core:streams":[{"name":"a","hash":"0"},["a","0"]]}}"""u8.ToArray(),
            "a.sigmf-journal" => "{\"journal\":{\"version\":1}}\n{\"captures\":{\"core:sample_start\":0}}\n{\"annotations\":{\"testbed:global_index\":3}}\n"u8.ToArray(),
            "a.wav" => Wav("RF64", Chunk("ds64", Bytes(0L, 40, 0)), Format(1, 2, 16), Chunk("auxi", new byte[36]), Chunk("data", Data[..40], uint.MaxValue)),
            _ => Pack(name, ("a/a.sigmf-data", Data), ("a/a.sigmf-meta", Meta)),
        };

        var (random, refused) = (new SeededRandom(1, name), 0);
        for (var round = 0; round < Rounds; round++)
        {
            var path = Write(name, Mutate(original, random));
            try
            {
                var figures = Inspector.Inspect(Capture.Open(isJournal ? meta : path), withSpectrum: true);
                Assert.All(figures.Channels, channel => Assert.True(double.IsFinite(channel.MeanPower)));
            }
            catch (InputException error)
            {
                Assert.StartsWith(Folder.Path, error.Message);
                refused++;
            }
        }

        Assert.InRange(refused, 1, Rounds - 1);
    }

    private static byte[] Mutate(byte[] original, SeededRandom random)
    {
        List<byte> bytes = [.. original];
        for (var edits = 1 + random.Next(2); edits > 0 && bytes.Count > 0; edits--)
        {
            var at = random.Next(bytes.Count);
            switch (random.Next(6))
            {
                case 0:
                    bytes.RemoveRange(at, random.Next(2) == 0 ? 1 : bytes.Count - at);
                    break;
                case 1:
                    bytes[at] = (byte)random.Next(256);
                    break;
                case 2:
                    bytes[at] = (byte)(random.Next(2) * 255);
                    break;
                case > 2 when original[0] == '{' && Encoding.Latin1.GetString([.. bytes]).IndexOf("\":", at, StringComparison.Ordinal) is > 0 and var key:
                    // The old value stays, under another key, so that the JSON is still well formed.
                    bytes.InsertRange(key + 2, Encoding.UTF8.GetBytes($"{Tokens[random.Next(Tokens.Length)]},\"old\":"));
                    break;
                default:
                    bytes[at] ^= (byte)(1 << random.Next(8));
                    break;
            }
        }

        return [.. bytes];
    }
}
