using System.Runtime.InteropServices;
using System.Xml.Linq;

namespace Testbed.Cli.Tests;

public sealed class InspectCommandTests : IDisposable
{
    private readonly TempFolder folder = new();

    // Two channels of four samples: a tone at a quarter of the rate, and a constant.
    public InspectCommandTests() => File.WriteAllBytes(Raw, MemoryMarshal.AsBytes<sbyte>([64, 0, 32, 0, 0, 64, 32, 0, -64, 0, 32, 0, 0, -64, 32, 0]));

    private string Raw => folder["a.bin"];

    public void Dispose() => folder.Dispose();

    [Fact]
    public void Json_holds_the_figures_and_warnings_go_to_standard_error()
    {
        var tool = Tool.Run("inspect", Raw, "--datatype", "ci8", "--channels", "2", "--json").Succeeded();
        var json = tool.Json;

        Assert.Equal(("ci8", 2, 4), ((string?)json["datatype"], (int)json["channels"]!, (int)json["samples_per_channel"]!));
        Assert.True(json.AsObject().TryGetPropertyValue("sample_rate", out var rate) && rate is null);
        Assert.Equal([-6.0206, -12.0412], json["mean_power_dbfs"]!.AsArray().Select(level => Math.Round((double)level!, 4)));
        Assert.Equal("""{"re":[[0.25,0],[0,0.0625]],"im":[[0,0],[0,0]]}""", json["covariance"]!.ToJsonString());
        Assert.Equal("""{"re":[[2,0],[0,8]],"im":[[0,0],[0,0]]}""", json["precision"]!.ToJsonString());
        Assert.Equal("[[0,0],[0.25,0]]", json["dc_offset"]!.ToJsonString());
        Assert.Contains("warning: ", tool.Error);
    }

    [Fact]
    public void A_silent_channel_has_no_level_and_no_precision()
    {
        File.WriteAllBytes(folder["zero.cf32"], new byte[800]);
        var json = Tool.Run("inspect", folder["zero.cf32"], "--json").Succeeded().Json;
        Assert.Equal(("[null]", null), (json["mean_power_dbfs"]!.ToJsonString(), json["precision"]));
        Assert.Contains("singular", Tool.Run("inspect", folder["zero.cf32"], "--plot", folder["zero.svg"]).Succeeded().Out);
    }

    [Fact]
    public void The_spectrum_is_written_as_a_picture_or_as_numbers_and_overwrites_nothing()
    {
        string[] args = ["inspect", Raw, "--datatype", "cs8", "--channels", "2", "--rate", "8 MS/s", "--plot"];
        Assert.Contains("-6.02", Tool.Run([.. args, folder["s.svg"]]).Succeeded().Out);
        Tool.Run([.. args, folder["s.csv"]]).Succeeded();

        Assert.Contains("Frequency offset (MHz)", XElement.Load(folder["s.svg"]).Value);
        var strongest = File.ReadLines(folder["s.csv"]).Skip(1).Select(line => line.Split(',')).Where(row => row[2].Length > 0).MaxBy(row => double.Parse(row[2], provider: null))!;
        Assert.Equal(["ch 0", "2"], strongest[..2]);
        Assert.Contains("exists already", Tool.Run([.. args, folder["s.svg"]]).Error);
    }

    [Theory]
    [InlineData("unknown sample type")]
    [InlineData("--datatype \"cf16\" is unknown", "--datatype", "cf16")]
    [InlineData("--channels is 0", "--channels", "0")]
    [InlineData("--rate is -1", "--rate=-1")]
    [InlineData("must end in .svg or .csv", "--plot", "a.png")]
    public void Bad_input_exits_with_2_and_prints_no_result(string cause, params string[] options)
    {
        var tool = Tool.Run(["inspect", Raw, "--json", .. options]);
        Assert.Equal((2, ""), (tool.ExitCode, tool.Out));
        Assert.Contains(cause, tool.Error);
    }

    [Fact]
    public void A_checksum_mismatch_is_refused_unless_the_check_is_turned_off()
    {
        var meta = folder.Write("a.sigmf-meta", $$$"""{"global":{"core:datatype":"ci8","core:dataset":"a.bin","core:sha512":"{{{new string('0', 128)}}}"}}""");
        Assert.Contains("checksum mismatch", Tool.Run("inspect", meta).Error);
        Assert.Equal("skipped", (string?)Tool.Run("inspect", meta, "--no-checksum", "--json").Succeeded().Json["checksum"]);
    }
}
