namespace Testbed.Hardware.Tests.Boards;

public abstract class Calibrations(string kind)
{
    [Fact]
    public void A_calibration_finds_the_scenes_errors_and_TDD_then_learns()
    {
        using var bench = new Bench(kind) { SnrDb = 35 };
        const string Profile = "--set calibration.profile=profile.json";
        const string Steps = "--only dc,noise,link,iq,reciprocity --set calibration.link_repeats=3";
        var result = bench.Finish($"calibrate lab.toml --transmit --json {Profile} {Steps}").Succeeded();

        // The scene has DC offsets of -55 dBFS, images of -40 dB and leakage of -60 dBFS, each within 1 dB.
        // A LimeSDR's converter drops the low bits, which leaks another -69 dBFS at some phase.
        var figures = result.Json["figures"]!.AsArray()
            .ToLookup(figure => (string)figure!["quantity"]!, figure => (double?)figure!["before"]);
        Assert.All(result.Json["steps"]!.AsArray(), step => Assert.Equal("pass", (string?)step!["status"]));
        Assert.All(figures["rx_dc"], dbfs => Assert.Equal(-55, dbfs!.Value, 1.2));
        Assert.All(figures["rx_image"].Concat(figures["tx_image"]), dbc => Assert.Equal(-40, dbc!.Value, 1.5));
        Assert.All(figures["tx_leakage"], dbc => Assert.Equal(-42, dbc!.Value, kind == "lime" ? 5.5 : 1.5));
        Assert.Empty(figures["spur"]);
        Assert.Matches(@"iq: \d+ of \d+ measurements; about \d+ (s|min) left", result.Error);

        // The same boards in a weaker room, where there is something to gain.
        bench.SnrDb = 0;
        var run = bench.Finish($"{Bench.Run} {Profile} --set learner.feedback=tdd").Succeeded().Json;
        Assert.Equal("tdd", (string?)run["feedback"]);
        Assert.Contains("reciprocity", run["calibration"]!["steps"]!.AsArray().Select(step => (string?)step));
        Bench.AssertLearned(bench.Truth);
    }
}

public sealed class UhdCalibrations() : Calibrations("b210");

public sealed class LimeCalibrations() : Calibrations("lime");
