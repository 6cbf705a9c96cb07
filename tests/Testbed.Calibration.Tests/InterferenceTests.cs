using SoapySDRSharp;

namespace Testbed.Calibration.Tests;

public class InterferenceTests
{
    /// <summary>The user is 30 dB over the noise, so these interferers are as strong as it is.</summary>
    [Theory]
    [InlineData("level_db = 30, duty = 0.2")]
    [InlineData("level_db = 30, duty = 0.4")]
    [InlineData("level_db = 30, kind = 'tone'")]
    public void A_calibration_beside_an_interferer_meets_the_targets_of_clean_air(string interferer)
    {
        var errors = new Errors();
        foreach (var seed in Lab.Seeds.Take(3))
        {
            using var lab = new Lab(
                Lab.Small, $"seed={seed}", "emulator.wander_ppb=0", "calibration.reopenings=1", $"emulator.interferer={{ {interferer} }}");
            var report = lab.Calibrate("dc,link,iq,array", "emulator.received_dbfs=-17").Completed();
            errors.Add(lab.Profile, report, lab.Truth);
            errors.Add("cfo", Math.Abs(report["users"]![0]!.Number("cfo_hz") - lab.Truth.CfoHz("user0")));
        }

        errors.Print();
        errors.RequireTargets();
        errors.AtMost("cfo", 2);
    }

    [Fact]
    public void The_noise_and_the_DC_offset_are_measured_between_bursts_which_are_reported()
    {
        using var lab = new Lab(Lab.Small, "emulator.interferer={ level_db = 20, duty = 0.2, burst_time = 0.0002 }");

        var report = lab.Calibrate("dc,noise").Completed();

        var chain = report["receivers"]![0]!["channels"]![0]!;
        Assert.Equal(Decibels.FromPower(lab.Truth.NoisePower("rx0", 0)), chain.Number("noise_dbfs"), 0.1);
        Assert.Equal(lab.Truth.Chain("rx0", Direction.Rx, 0).Dc.Real, (double)chain["dc_offset"]![0]!, 5e-5);
        Assert.Matches(@"^rx0 hears interference in bursts, \+(19|20) dB over the noise, (1[6-9]|2[0-5])%", (string?)report["warnings"]![0]);
    }
}
