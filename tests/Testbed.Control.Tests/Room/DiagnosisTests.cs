using System.Numerics;
using Testbed.Captures.Npy;
using Testbed.Control.Tests.Loop;
using Testbed.Dsp;

namespace Testbed.Control.Tests.Room;

public sealed class DiagnosisTests
{
    private static readonly string[] Causes = ["interference", "overloaded", "too weak", "delay spread"];

    [Theory]
    [InlineData("interference", "receiver.antennas=1", "emulator.interferer={ duty = 0.95, level_db = 30 }")]
    [InlineData("interference", "emulator.interferer={ duty = 0.95, level_db = 30 }", "emulator.received_dbfs=8")]
    [InlineData("interference", "receiver.antennas=1", "emulator.interferer={ duty = 0.95, level_db = 40, start_time = 0.3 }", "frames=9999")]
    [InlineData("interference", "receiver.antennas=1", "emulator.interferer={ bandwidth = 6e5, level_db = 40 }")]
    [InlineData("interference", "receiver.antennas=2", "radio.sample_rate=2e6", "emulator.interferer={ channel = 'etu', level_db = 35 }")]
    [InlineData("overloaded", "emulator.received_dbfs=0")]
    [InlineData("overloaded", "user.snr_db=30", "emulator.received_dbfs=-3")]
    [InlineData("too weak", "user.snr_db=-35")]
    [InlineData("too weak", "user.snr_db=-35", "emulator.interferer={ duty = 0.2 }")]
    public void A_run_that_cannot_go_on_names_its_one_true_cause(string cause, params string[] settings)
    {
        using var run = Emulated.Run(["radio.search_time=0.004", .. settings]);

        Assert.Equal(RunStatus.Failed, run.Result.Status);
        Assert.Equal([cause], Causes.Where(name => run.Result.Error!.Contains(name, StringComparison.Ordinal)));
    }

    [Theory]
    [InlineData(0)]
    [InlineData(20)]
    public void Pilots_with_too_many_paths_for_a_peak_are_not_called_weak(double snrDb)
    {
        using var folder = new TempFolder();
        var random = new SeededRandom(1);
        int[] shape = [3, 4, 2, 16];
        Complex[] independentTones = [.. Enumerable.Range(0, shape.Aggregate((a, b) => a * b)).Select(_ => random.NextComplexGaussian())];
        NpyWriter.Write(folder["h.npy"], shape, independentTones);
        string[] file = ["emulator.channel=file", $"emulator.channel_file={folder["h.npy"]}", "emulator.channel_axes=user,rx,tx,tone"];

        using var run = Emulated.Run([.. file, "radio.search_time=0.004", $"user.snr_db={snrDb}"]);

        Assert.Equal(RunStatus.Failed, run.Result.Status);
        Assert.Equal(["delay spread"], Causes.Where(name => run.Result.Error!.Contains(name, StringComparison.Ordinal)));
    }

    [Theory]
    [InlineData(true, "emulator.channel=etu", "radio.sample_rate=30.72e6")]
    [InlineData(false, "emulator.channel=etu", "radio.sample_rate=30.72e6", "frame.fft_size=1024", "frame.prefix=384", "frames=10")]
    [InlineData(false, "emulator.channel=epa", "radio.sample_rate=7.68e6", "user.snr_db=20")]
    [InlineData(false, "emulator.speed_mps=15", "user.snr_db=20")]
    public void Only_echoes_beyond_the_prefix_give_the_delay_spread_warning(bool warns, params string[] settings)
    {
        var run = Seeds.Run(1, ["radio.search_time=0.002", .. settings])[0];

        Assert.Equal(warns, run.Warnings.Any(warning => warning.Contains("delay spread is longer than the prefix", StringComparison.Ordinal)));
    }
}
