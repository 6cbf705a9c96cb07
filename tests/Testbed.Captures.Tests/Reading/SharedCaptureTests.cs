using System.Text.Json.Nodes;
using Testbed.Captures.Inspection;
using Testbed.Captures.Reading;

namespace Testbed.Captures.Tests.Reading;

/// <summary>Recordings by other people and programs.</summary>
public sealed class SharedCaptureTests : CaptureTest
{
    [Fact]
    public void Every_capture_gives_its_reference_figures()
    {
        var files = JsonNode.Parse(File.ReadAllText(Shared("expected.json")))!["files"]!.AsObject().Where(file => file.Value!["mean_power_dbfs"] is not null).ToList();
        Assert.Equal(14, files.Count);
        Assert.All(files, file =>
        {
            var expected = file.Value!;
            var (datatype, rate) = ((string)expected["datatype"]!, (double?)expected["sample_rate"]);
            var capture = Capture.Open([Shared(file.Key)], (string?)expected["kind"] == "raw" ? new() { Type = SampleType.FromSigmf(datatype), SampleRateHz = rate } : new());

            Assert.Equal(
                (datatype, rate, (int)expected["channels"]!, (long)expected["samples_per_channel"]!, (string?)expected["sha512"] == "matches"),
                (capture.First.Type.ToString(), capture.First.SampleRateHz, capture.Channels, capture.Samples, capture.First.Sha512 is not null));
            var (samples, figures) = (Samples(capture), Inspector.Inspect(capture));
            for (var channel = 0; channel < capture.Channels; channel++)
            {
                Assert.Equal((double)expected["mean_power_dbfs"]![channel]!, 10 * Math.Log10(figures.Channels[channel].MeanPower), 0.0001);
                Assert.Equal((Sample(expected["first_sample"]![channel]!), Sample(expected["last_sample"]![channel]!)), (samples[channel][0], samples[channel][^1]));
            }
        });

        static Iq Sample(JsonNode node) => node is JsonArray pair ? new((float)pair[0]!, (float)pair[1]!) : new((float)node, 0);
    }

    [Theory]
    [InlineData("iqengine-vita49/0x0", "no sample rate", "core:datetime", "far above a full scale")]
    [InlineData("iqengine-vita49/0x1", "no sample rate", "core:datetime", "far above a full scale", "past the end of the data")]
    [InlineData("fsdr-ru8/test1", "no sample rate", "captures is empty")]
    [InlineData("sigmf-rs-rf32/sample", "no sample rate", "undeclared extension", "far above a full scale")]
    [InlineData("renew-8ch/renew-uplink-8x2")]
    [InlineData("sigmf-logo/sigmf_logo")]
    public void Each_oddity_is_read_with_a_warning_and_nothing_else_is(string name, params string[] warnings)
    {
        var capture = Capture.Open(Shared(name));
        Inspector.Inspect(capture);
        Assert.All(warnings, warning => AssertWarns(capture, warning));
        Assert.Equal(warnings.Length, capture.Warnings.Messages.Count);
    }

    [Theory]
    [InlineData("fsdr-ru8/index", "core:streams is \"../samples/test1")]
    [InlineData("meta-logo-2021/sigmf_logo", "\"i16_le\" is not a SigMF datatype")]
    [InlineData("meta-libsigmf/example2", "core:metadata_only")]
    public void What_cannot_be_read_is_refused_by_name(string name, string cause) => Assert.Contains(cause, Refusal(Shared(name)));

    [Fact]
    public void Nine_digits_of_a_second_are_kept() => Assert.Matches(@"\.\d{9}Z$", Capture.Open(Shared("maia-nbiot/V16-beacon-NB-IoT-uplink.sigmf.gz")).First.StartTime);

    [Fact]
    public void Given_data_the_libsigmf_example_is_read_with_its_exponents_and_warnings()
    {
        var capture = Capture.Open(Sigmf(new byte[4], File.ReadAllText(Shared("meta-libsigmf/example2.sigmf-meta"))));
        Assert.Equal([2_497_536, 961_536], capture.ReadAnnotations().Select(annotation => annotation.GlobalIndex));
        AssertWarns(capture, "annotations are not sorted");
        AssertWarns(capture, "core:version is missing");
    }

    private static string Shared(string name) => Repository.Shared($"data/captures/{name}");
}
