using System.Text.Json.Nodes;
using SoapySDRSharp;

namespace Testbed.Calibration.Tests;

public class LinkTests
{
    private const string Scene = """
        radio = { search_time = 0.004 }
        receiver = [{ antennas = 2 }]
        user = [{ antennas = 2, snr_db = 10, delay_samples = 37.4 }]
        """;

    [Theory]
    [InlineData("two_way", "user.0.drift_ppm=7")]
    [InlineData("shared_time", "radio.time_source=external", "radio.clock_source=external")]
    [InlineData("shared_time", "user.0.shares=rx0")]
    public void The_delay_is_the_paths_own_whatever_the_clocks_read(string method, params string[] settings)
    {
        using var lab = new Lab(Scene, settings);
        var user = User(lab.Calibrate("link").Completed());
        Assert.Equal(method, (string?)user["delay_method"]);
        Assert.Equal(37.4, user.Number("delay_samples"), 0.02);
        Assert.Equal(lab.Truth.DriftPpm("user0"), user.Number("clock_offset_ppm"), 0.05);
    }

    [Fact]
    public void Radios_with_no_way_back_give_a_delay_that_is_labelled_as_including_the_clock_offset()
    {
        using var lab = new Lab(Scene) { Wrap = radio => new SpyRadio(radio) { IsHalfDuplex = true } };
        var report = lab.Calibrate(null, "calibration.samples=16384", "calibration.reopenings=1").Completed();
        Assert.True((bool)User(report)["delay_includes_clock_offset"]!);
        Assert.Equal(37.4 - lab.Truth.ClockOffsetSamples("user0"), User(report).Number("delay_samples"), 0.02);
        Assert.Contains("includes the offset between its clock", report.Warnings(), StringComparison.Ordinal);
        Assert.Equal("skipped", report.StepStatus("reciprocity"));
        Assert.Contains("Step reciprocity failed", lab.Calibrate("reciprocity").Error, StringComparison.Ordinal);
    }

    [Fact]
    public void A_wandering_carrier_shows_in_the_stability()
    {
        using var lab = new Lab(Scene);
        Assert.InRange(User(lab.Calibrate("link").Completed()).Number("cfo_stability_hz"), 0, 0.2);
        Assert.InRange(User(lab.Calibrate("link", "emulator.wander_ppb=100").Completed()).Number("cfo_stability_hz"), 1, 100);
    }

    [Fact]
    public void A_stray_carrier_as_strong_as_the_signal_does_not_move_the_offset()
    {
        using var lab = new Lab(Scene, "user.0.count=2", "user.0.cfo_hz=1835", "emulator.faults=carrier-after-close");
        Assert.Equal(1835, lab.Calibrate("link").Completed()["users"]![1]!.Number("cfo_hz"), 10.0);
    }

    [Fact]
    public void A_user_at_minus_15_dB_is_still_measured()
    {
        using var lab = new Lab(Scene, "user.0.snr_db=-15", "user.0.cfo_hz=-2900", "receiver.0.antennas=4");
        Assert.Equal(-2900, User(lab.Calibrate("link").Completed()).Number("cfo_hz"), 2.0);
    }

    // Rapp's amplifier compresses by 1 dB at 1.17 dB below saturation, which is −14 dBFS at 90 dB of gain. The peaks are at −9 dBFS.
    [Theory]
    [InlineData("limits.max_tx_gain_db=90", -18)]
    [InlineData("user.0.gain_db=88", -24)]
    public void The_gain_sweep_finds_the_amplifiers_compression_from_below_and_from_above(string setting, double powerDbfs)
    {
        using var lab = new Lab(Scene, "emulator.profile=b210", setting);
        var user = User(lab.Calibrate("link").Completed());
        Assert.Equal(89.75 - 14 + 9 - 1.17, user.Number("compression_gain_db"), 0.7);
        Assert.InRange(user.Number("recommended_gain_db"), 78, 82.5);
        Assert.Equal(powerDbfs, user.Number("recommended_power_dbfs"), 3.0);
    }

    [Fact]
    public void The_recommended_receive_gain_brings_the_strongest_chain_to_minus_20_dBFS()
    {
        using var lab = new Lab(Scene, "emulator.channel=splitter", "user.0.snr_db=30");
        var report = lab.Calibrate("link").Completed();
        Assert.Equal(-20, report["receivers"]![0]!.Number("level_dbfs"), 0.2);
        Assert.Equal(40, report["receivers"]![0]!.Number("recommended_gain_db"));
        Assert.Equal(30, User(report).Number("snr_db"), 0.5);
    }

    [Fact]
    public void Noise_covariance_dc_and_spurs_are_the_injected_ones()
    {
        using var lab = new Lab(
            Scene,
            "emulator.profile=b210", "emulator.recalibrates=false", "emulator.noise_correlation=0.6",
            "emulator.noise_spread_db=6", "emulator.faults=spur:channel=1:size=-123400");
        var receiver = lab.Calibrate("dc,noise").Completed()["receivers"]![0]!;
        double[] powers = [lab.Truth.NoisePower("rx0", 0), lab.Truth.NoisePower("rx0", 1)];
        var (channels, real) = (receiver.Items("channels"), receiver["noise_covariance"]!["re"]!);
        Assert.Equal(10 * Math.Log10(powers[0]), channels[0].Number("noise_dbfs"), 0.1);
        Assert.Equal(0.6, (double)real[0]![1]! / Math.Sqrt(powers[0] * powers[1]), 0.02);
        Assert.Equal(lab.Truth.Chain("rx0", Direction.Rx, 1).Dc.Imaginary, (double)channels[1]["dc_offset"]![1]!, 4e-4);
        Assert.Empty(channels[0].Items("spurs"));
        var spur = Assert.Single(channels[1].Items("spurs"));
        Assert.Equal(-123400, spur.Number("offset_hz"), 50.0);
        Assert.Equal(-40, spur.Number("power_dbfs"), 0.3);
    }

    private static JsonNode User(JsonNode report) => report["users"]![0]!;
}
