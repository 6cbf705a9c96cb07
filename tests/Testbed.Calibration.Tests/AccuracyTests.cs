using SoapySDRSharp;

namespace Testbed.Calibration.Tests;

public class AccuracyTests
{
    [Theory]
    [MemberData(nameof(Lab.Profiles), MemberType = typeof(Lab))]
    public void Twenty_seeds_at_30_dB_are_calibrated_to_the_injected_values(string profile)
    {
        var errors = new Errors();
        foreach (var seed in Lab.Seeds)
        {
            using var lab = new Lab(Lab.Small, $"seed={seed}", $"emulator.profile={profile}", "emulator.wander_ppb=0", "calibration.reopenings=1");
            var report = lab.Calibrate("dc,link,iq,array").Completed();
            var (truth, user) = (lab.Truth, report["users"]![0]!);
            errors.Add(lab.Profile, report, truth);
            double MeanDelay(string node) => Enumerable.Range(0, 2).Average(channel => truth.Chain(node, Direction.Rx, channel).DelaySamples + truth.Chain(node, Direction.Tx, channel).DelaySamples);
            errors.Add("cfo", Math.Abs(user.Number("cfo_hz") - truth.CfoHz("user0")));
            errors.Add("clock", Math.Abs(user.Number("clock_offset_ppm") - truth.DriftPpm("user0")));
            errors.Add("delay", Math.Abs(user.Number("delay_samples") - truth.DelaySamples("user0") - ((MeanDelay("rx0") + MeanDelay("user0")) / 2)));
        }

        errors.Print();
        errors.RequireTargets();
        errors.AtMost("cfo", 2);
        errors.AtMost("clock", 0.05);
        errors.AtMost("delay", 0.25);
    }

    [Fact]
    public void The_phase_and_delay_between_devices_are_measured_as_they_stand_but_not_stored()
    {
        using var lab = new Lab(Lab.Small, "calibration.reopenings=1");
        lab.Calibrate("array").Completed();
        var (report, truth) = (lab.Verify().Completed(), lab.Truth);
        double Phase(string node) => truth.Chain(node, Direction.Rx, 0).PhaseDegrees + truth.LoPhaseDegrees(node, Direction.Rx);
        var delay = truth.Chain("rx1", Direction.Rx, 0).DelaySamples - truth.Chain("rx0", Direction.Rx, 0).DelaySamples + truth.ClockOffsetSamples("rx1");
        Assert.Equal(0, Math.IEEERemainder(report.Figures("device_delay").Single().Number("before") - delay, 1), 0.02);
        Assert.Equal(0, Math.IEEERemainder(report.Figures("device_phase").Single().Number("before") - Phase("rx1") + Phase("rx0"), 360), 0.5);
        Assert.All(lab.Profile.Entries.Where(entry => entry.Key.Channel == 0), entry => Assert.Equal(0, entry.Response!.PhaseDegrees!.Value.Value, 1e-3));
    }
}
