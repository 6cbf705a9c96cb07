using Testbed.Calibration.Profiles;
using Testbed.Control;
using Testbed.Radio;

namespace Testbed.Calibration.Tests;

public class FailureTests
{
    private const string Quick = "calibration.samples=16384";

    [Theory]
    [InlineData("dc,array", "array", "no signal reaches rx1 channel 1", "emulator.faults=missing-cable@rx1:channel=1")]
    [InlineData("dc,link", "link", "no signal comes from user0 channel 0", "emulator.faults=missing-cable@user0:channel=0")]
    [InlineData("dc,iq", "iq", "no signal from user0 channel 1", "emulator.faults=missing-cable@user0:channel=1")]
    [InlineData("dc,reciprocity", "reciprocity", "missing cable", "emulator.cabling=terminated")]
    [InlineData("dc,iq", "iq", "is clipped", "emulator.cabling=loopback", "user.0.shares=rx0", "user.0.power_dbfs=-3", "emulator.profile=limesdr")]
    [InlineData("dc,noise", "dc", "rx0 channel 1 is dead", "emulator.faults=dead-channel@rx0:channel=1")]
    [InlineData("array", "array", "rx1 channel 0 is dead", "emulator.faults=dead-channel@rx1")]
    [InlineData("iq", "iq", "lo_locked is false", "emulator.faults=unlocked-lo@user0")]
    [InlineData("dc,link", "link", "lo_locked is false", "emulator.faults=unlocked-lo@user0:at=0.15")]
    [InlineData("dc,link", "link", "no longer connected", "emulator.faults=unplug@user0:at=0.15")]
    [InlineData("array", "array", "Feed both the same 10 MHz", "receiver.1.free_running=true", "receiver.1.cfo_hz=3")]
    [InlineData("reciprocity", "reciprocity", "is moving", "emulator.speed_mps=10")]
    [InlineData("reciprocity", "reciprocity", "reverse_gain_db", "receiver.reverse_gain_db=0", "user.reverse_gain_db=0")]
    [InlineData("dc", "dc", "samples were lost", "emulator.faults=packet-loss:at=0:rate=1")]
    public void A_fault_on_the_bench_fails_its_step_by_name_and_leaves_the_profile_untouched(string steps, string failing, string cause, params string[] settings)
    {
        using var lab = new Lab(Lab.Small, Quick);
        lab.Calibrate("dc").Completed();
        var stored = File.ReadAllBytes(lab.ProfilePath);
        var result = lab.Calibrate(steps, settings);
        Assert.Equal((RunStatus.Failed, "fail"), (result.Status, result.Summary.StepStatus(failing)));
        Assert.StartsWith($"Step {failing} failed", result.Error, StringComparison.Ordinal);
        Assert.Contains(cause, result.Error, StringComparison.Ordinal);
        Assert.Equal(stored, File.ReadAllBytes(lab.ProfilePath));

        // What passed before is in the results folder, and nothing of the step that failed.
        var kept = (string?)result.Summary["partial_profile"];
        var keptSteps = kept is null ? [] : ProfileFile.Read(kept).Entries.Select(entry => entry.Key.Kind.Step).Distinct();
        Assert.Equal(steps.Split(',').TakeWhile(step => step != failing), keptSteps);
    }

    [Fact]
    public void A_carrier_left_on_by_a_LimeSDR_does_not_reach_the_next_measurement()
    {
        using var lab = new Lab(Lab.Small, Quick, "emulator.profile=limesdr", "emulator.faults=carrier-after-close");

        Assert.Equal("pass", lab.Calibrate("dc,iq").Completed().StepStatus("iq"));
    }

    [Fact]
    public void An_interrupt_stops_and_releases_every_radio_and_leaves_the_profile_untouched()
    {
        using var lab = new Lab(Lab.Small, Quick);
        lab.Calibrate("dc").Completed();
        var (stored, radios, bursts) = (File.ReadAllBytes(lab.ProfilePath), new List<SpyRadio>(), 0);
        using var interrupt = new CancellationTokenSource();
        void Count()
        {
            if (++bursts == 3)
            {
                interrupt.Cancel();
            }
        }

        lab.Wrap = radio =>
        {
            radios.Add(new(radio) { Sent = (_, _) => Count() });
            return radios[^1];
        };
        var result = lab.Calibrate("dc,iq", request => request, [], interrupt.Token);
        Assert.Equal((RunStatus.Interrupted, "interrupted", 3), (result.Status, result.Summary.StepStatus("iq"), bursts));
        Assert.All(radios, radio => Assert.True(radio is { IsStreaming: false, IsDisposed: true }));
        Assert.Equal(stored, File.ReadAllBytes(lab.ProfilePath));
    }

    [Fact]
    public void The_iq_step_is_skipped_on_a_radio_that_tunes_partly_digitally_and_fails_if_asked_for()
    {
        using var lab = new Lab(Lab.Small, Quick, "calibration.reopenings=1");
        lab.Wrap = radio => new SpyRadio(radio) { Disguise = info => info with { TunesPartlyDigitally = true } };

        Assert.Equal("skipped", lab.Calibrate(null).Completed().StepStatus("iq"));
        Assert.Contains("uhd_cal_", lab.Calibrate("iq").Error, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData(4112, 0, "\"9 ms\", and frame.data_symbols = 28", "frame.period=9 ms", "frame.data_symbols=28")]
    [InlineData(0, 131072, "radio.lead_time to \"137 ms\"", "radio.lead_time=137 ms", "radio.search_time=137 ms")]
    public void A_run_that_a_driver_could_not_keep_up_is_refused_with_settings_that_do(
        int padding, int lag, string remedy, params string[] cure)
    {
        using var lab = new Lab("frames = 3\nreceiver.antennas = 4\nuser = [{ count = 3, antennas = 2 }]", "calibration.profile=none");
        lab.Wrap = radio => new SpyRadio(radio) { Disguise = info => info with { BurstPaddingSamples = padding, ClockLagSamples = lag } };

        Assert.Contains(remedy, Assert.Throws<InputException>(() => lab.Run()).Message, StringComparison.Ordinal);
        lab.Run(cure).Completed();
    }

    [Fact]
    public void Real_radios_listen_without_consent_but_do_not_transmit()
    {
        using var lab = new Lab(Lab.Small, Quick);
        lab.Wrap = radio => new SpyRadio(radio)
        {
            Disguise = info => info with { IsSimulated = false },
            Sent = (_, _) => Assert.Fail("It transmitted."),
        };
        lab.Calibrate("dc,noise").Completed();
        Assert.Contains("--transmit", Assert.Throws<InputException>(() => lab.Calibrate("dc,link")).Message, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData(60)]
    [InlineData(64, "limits.max_tx_gain_db=64")]
    public void Every_burst_keeps_to_the_limits_and_to_the_experiments_gain_where_there_is_none(double maxGainDb, params string[] settings)
    {
        List<(ChainSettings Chain, double PowerDbfs)> bursts = [];
        using var lab = new Lab(Lab.Small, [Quick, "calibration.reopenings=1", "limits.min_frequency=2449.5e6", "limits.max_frequency=2450.5e6", "limits.max_power_dbfs=-18", .. settings])
        {
            Wrap = radio => new SpyRadio(radio) { Sent = (chain, powerDbfs) => bursts.Add((chain, powerDbfs)) },
        };
        lab.Calibrate(null).Completed();
        Assert.Equal(maxGainDb, bursts.Max(burst => burst.Chain.GainDb));
        Assert.All(bursts, burst => Assert.Equal(2450e6, burst.Chain.FrequencyHz));
        Assert.InRange(bursts.Max(burst => burst.PowerDbfs), -19, -17.95);
        Assert.Contains("limits.max_frequency", Assert.Throws<InputException>(() => lab.Calibrate(null, "calibration.frequencies=[2450e6, 2460e6]")).Message, StringComparison.Ordinal);
    }

    [Fact]
    public void Lost_packets_are_measured_again_and_not_measured_from()
    {
        using var lab = new Lab(Lab.Small, "emulator.profile=limesdr", "emulator.faults=packet-loss:at=0:rate=0.02", "calibration.reopenings=1");
        var errors = new Errors();
        var report = lab.Calibrate("dc,iq,array").Completed();
        errors.Add(lab.Profile, report, lab.Truth);
        errors.RequireTargets();
    }

    [Fact]
    public void Phases_that_change_when_a_device_is_reopened_are_not_stored()
    {
        using var lab = new Lab(Lab.Small, Quick, "emulator.faults=quarter-turns@rx1");
        var report = lab.Calibrate("array").Completed();
        Assert.Equal(["pass", "void"], report.Figures("chain_phase").Select(figure => (string?)figure["status"]));
        Assert.Equal([false, false, true, true], lab.Profile.Entries.Select(entry => entry.Response!.PhaseDegrees is null));
    }
}
