namespace Testbed.Cli.Tests;

public sealed class DevicesCommandTests
{
    [Fact]
    public void With_no_arguments_local_devices_are_listed_and_not_opened()
    {
        NativeSoapy.Require();
        var device = Assert.Single(Tool.Run("devices", "--json").Succeeded().Json["devices"]!.AsArray(), each => (string?)each!["args"]!["driver"] == "testbed")!;

        Assert.StartsWith("driver=testbed,", (string?)device["device"]);
        Assert.Null(device["probe"]);
    }

    [Fact]
    public void Arguments_pick_devices_to_probe_and_the_printed_string_picks_the_same_one()
    {
        NativeSoapy.Require();
        var device = Tool.Run("devices", "driver=testbed,profile=limesdr,seed=4242", "--json").Succeeded().Json["devices"]![0]!;
        var text = Tool.Run("devices", (string)device["device"]!).Succeeded().Out;

        Assert.Equal((3.8e9, false), ((double)device["probe"]!["transmit"]![1]!["frequency_hz"]![0]!["max"]!, (bool)device["probe"]!["has_pps"]!));
        Assert.All(["found 1 device.", "sim-limesdr-4242-0", "receive channel 1: ports LNAH, LNAL, LNAW", "100 kHz to 3.8 GHz"], fact => Assert.Contains(fact, text));
    }

    [Fact]
    public void No_match_is_bad_input()
    {
        NativeSoapy.Require();
        var tool = Tool.Run("devices", "driver=nothing", "--json");
        Assert.Equal((2, ""), (tool.ExitCode, tool.Out));
        Assert.Contains("No SoapySDR module provides", tool.Error);
    }

    [Fact]
    public void Without_the_library_devices_says_how_to_install_it_and_the_emulator_still_runs()
    {
        using var folder = new TempFolder();
        CommandResult Run(params string[] args) => ChildProcess.Run(new("dotnet", [Tool.Assembly, .. args]) { Environment = { ["SOAPY_SDR_LIBRARY"] = folder["absent.so"] } });

        var (code, _, message) = Run("devices");
        Assert.Equal(1, code);
        Assert.Matches("^error: The SoapySDR 0.8 library was not found.*[Ii]nstall.*\n$", message);
        Assert.Equal(0, Run("run", folder.Write("a.toml", "frames = 3\n[[receiver]]\n[[user]]\nsnr_db = 10\n"), "--out", folder["out"]).ExitCode);
    }
}
