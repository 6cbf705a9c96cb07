using Testbed.Calibration.Profiles;
using Testbed.Cli.Tests;
using Testbed.Emulator;
using Testbed.Experiments;

namespace Testbed.Calibration.Tests;

[Collection(nameof(WallClock))]
public class ModuleTests
{
    [Theory]
    [MemberData(nameof(Lab.Profiles), MemberType = typeof(Lab))]
    public void Every_step_meets_the_targets_through_the_SoapySDR_module(string profile)
    {
        NativeSoapy.Require();
        using var folder = new TempFolder();
        var file = folder.Write("lab.toml", $$"""
            receiver = [{ antennas = 2 }]
            user = [{ antennas = 2, snr_db = 30 }]
            emulator = { profile = "{{profile}}", module = true, wander_ppb = 0, recalibrates = false }
            calibration = { reopenings = 1, link_repeats = 3 }
            """);
        var report = Tool.Run("calibrate", file, "--out", folder["out"], "--json").Succeeded().Json;
        Assert.Equal(Enumerable.Repeat("pass", 6), report.Items("steps").Select(step => (string?)step["status"]));

        // The same file and seed give the same injected values in this process.
        var (truth, errors) = (new EmulatedRadios(ExperimentDocument.Load(file)).Air.Truth, new Errors());
        errors.Add(ProfileFile.Read((string)report["profile"]!), report, truth);
        errors.RequireTargets();
        errors.AtMost("reciprocity phase", 2);
        Assert.Equal(truth.CfoHz("user0"), report["users"]![0]!.Number("cfo_hz"), 2.0);
    }
}
