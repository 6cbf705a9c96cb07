using System.Numerics;
using System.Text.Json.Nodes;
using SoapySDRSharp;
using Testbed.Calibration.Profiles;
using Testbed.Control;

namespace Testbed.Calibration.Tests;

/// <summary>Stored DC, leakage and image values against radios whose own have moved since.</summary>
public class MixerCheckTests
{
    private const string Scene = """
        frames = 6
        radio = { search_time = 0.004 }
        receiver = [{ antennas = 2 }]
        user = [{ antennas = 2, snr_db = 25 }]
        emulator = { profile = "b210", hardware_seed = 1 }
        """;

    [Fact]
    public void A_chip_that_recalibrates_passes_with_nothing_stored_that_could_harm()
    {
        using var lab = new Lab(Scene);
        lab.Calibrate("dc,iq", "emulator.recalibrates=false").Completed();
        Assert.Equal(RunStatus.Failed, lab.Verify().Status);

        var report = lab.Calibrate("dc,iq").Completed();

        Assert.All(report.Items("figures"), figure => Assert.Equal("void", (string?)figure["status"]));
        Assert.All(lab.Profile.Entries, entry => Assert.Equal(0, entry.Value!.Value.Value));
        lab.Verify().Completed();
    }

    [Theory]
    [InlineData(25)]
    [InlineData(25, "user.cfo_hz=0")]
    [InlineData(0)]
    public void Values_that_are_still_right_are_all_kept(double snrDb, params string[] settings)
    {
        using var lab = new Lab(Scene, "emulator.recalibrates=false");
        lab.Calibrate("dc,iq").Completed();
        foreach (var seed in Enumerable.Range(2, 5))
        {
            Assert.Empty(LeftOut(lab.Run([$"seed={seed}", $"user.snr_db={snrDb}", .. settings]).Completed()));
        }
    }

    [Fact]
    public void On_a_chip_that_recalibrates_a_value_is_applied_only_where_it_leaves_less_than_there_was()
    {
        using var lab = new Lab(Scene);
        lab.Calibrate("dc,iq", "emulator.recalibrates=false").Completed();
        var applied = 0;
        foreach (var seed in Enumerable.Range(1, 20))
        {
            var summary = lab.Run(options => options with { Record = true }, $"seed={seed}").Completed();
            var recording = JsonNode.Parse(File.ReadAllText(Path.Combine((string)summary["folder"]!, "recording.sigmf-meta")))!["global"]!;
            foreach (var channel in Enumerable.Range(0, 2))
            {
                var receiver = lab.Truth.Chain("rx0", Direction.Rx, channel);
                var receive = recording["testbed:receive_corrections"]![channel]!;
                var transmit = recording["testbed:transmit_corrections"]![0]![channel]!;
                applied += AssertHelps(receiver.Dc, Pair(receive["dc"]!));
                applied += AssertHelps(receiver.Image, -Pair(receive["image"]!));
                applied += AssertHelps(lab.Truth.Chain("user0", Direction.Tx, channel).Image, -Pair(transmit["image"]!));
            }

            Assert.Equal(LeftOut(summary).Length > 0, summary.Warnings().Contains("are left out"));
        }

        // At a random phase, a value of the right size helps one time in three.
        Assert.InRange(applied, 20, 55);
    }

    [Fact]
    public void Values_that_no_longer_fit_a_steady_radio_are_left_out_by_name()
    {
        using var lab = new Lab(Scene, "emulator.recalibrates=false");
        lab.Calibrate("dc,iq").Completed();
        var turned = lab.Profile.Entries.Select(entry => entry with { Value = new(-entry.Value!.Value.Value, 0) });
        ProfileFile.Write(lab.ProfilePath, new([.. turned]));

        var summary = lab.Run().Completed();

        Assert.Equal(["rx0 rx_dc", "rx0 rx_image", "user0 tx_leakage", "user0 tx_image"], LeftOut(summary));
        Assert.Contains("Calibrate again", summary.Warnings());
    }

    private static string[] LeftOut(JsonNode summary) => [.. summary["calibration"]!.Items("left_out").Select(name => (string)name!)];

    private static Complex Pair(JsonNode pair) => new((double)pair[0]!, (double)pair[1]!);

    /// <summary>Returns 1 for a value that was applied.</summary>
    private static int AssertHelps(Complex actual, Complex subtracted)
    {
        Assert.InRange((actual - subtracted).Magnitude, 0, actual.Magnitude);
        return subtracted == 0 ? 0 : 1;
    }
}
