using System.Numerics;
using Testbed.Captures.Npy;
using Testbed.Emulator.Tests.Rig;
using Testbed.Experiments;

namespace Testbed.Emulator.Tests;

public sealed class ChannelKeyTests : IDisposable
{
    private const string Pair = "receiver = [{ antennas = 2 }]\nuser = [{ antennas = 2 }]";

    private readonly TempFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Theory]
    [InlineData("emulator.speed_mps", "emulator.fading=static", "emulator.speed_mps=3")]
    [InlineData("user.0.speed_mps", "emulator.fading=fast", "user.speed_mps=3")]
    [InlineData("emulator.coherence_frames", "emulator.fading=fast", "emulator.coherence_frames=9")]
    [InlineData("emulator.coherence_frames", "emulator.speed_mps=1", "emulator.coherence_frames=9")]
    [InlineData("emulator.speed_mps", "emulator.channel=splitter", "emulator.speed_mps=1")]
    [InlineData("emulator.fading", "emulator.channel=splitter", "emulator.fading=fast")]
    [InlineData("emulator.k_factor_db", "emulator.channel=splitter", "emulator.k_factor_db=3")]
    [InlineData("emulator.correlation", "emulator.channel_file=h.npy", "emulator.correlation=high")]
    [InlineData("emulator.fading", "emulator.channel_file=h.npy", "emulator.fading=static")]
    [InlineData("emulator.correlation", "emulator.correlation=high", "emulator.rx_correlation=0", "emulator.tx_correlation=0")]
    [InlineData("emulator.channel_normalize", "emulator.channel_normalize=true")]
    [InlineData("emulator.channel_variable", "emulator.channel_file=h.npy", "emulator.channel_variable=H")]
    [InlineData("emulator.master_clock_rate", "emulator.profile=limesdr", "emulator.master_clock_rate=16e6")]
    [InlineData("emulator.max_cfo_hz", "emulator.max_cfo_hz=100", "user.cfo_hz=0")]
    [InlineData("emulator.max_delay_samples", "emulator.max_delay_samples=5", "user.delay_samples=0")]
    [InlineData("emulator.channel", "emulator.cabling=loopback", "emulator.channel=eva")]
    [InlineData("user.0.snr_db", "user.device=driver=uhd", "user.snr_db=5")]
    [InlineData("emulator.profile", "user.device=driver=uhd", "receiver.device=driver=lime", "emulator.profile=b210")]
    public void A_key_without_effect_is_named(string key, params string[] settings)
    {
        NpyWriter.Write(folder["h.npy"], [2, 2, 2], [.. Enumerable.Repeat(Complex.One, 8)]);

        Assert.Contains($"{key} has no effect", Assert.Single(Read(Pair, settings).Warnings), StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("emulator.fading=static")]
    [InlineData("emulator.channel=splitter")]
    [InlineData("emulator.speed_mps=2", "emulator.channel=epa", "emulator.correlation=high")]
    [InlineData("emulator.coherence_frames=4", "user.cfo_hz=5", "user.delay_samples=1")]
    [InlineData("user.device=driver=uhd", "receiver.device=driver=lime")]
    public void Keys_in_use_and_the_defaults_of_a_stored_experiment_give_no_warning(params string[] settings)
    {
        var document = Read(Pair, settings);

        Assert.Empty(document.Warnings);
        Assert.Empty(Read(document.ToResolvedToml()).Warnings);
    }

    [Theory]
    [InlineData(4, 0.3, 0)]
    [InlineData(13, 2.5, 0)]
    [InlineData(30, 4.4, 9)]
    [InlineData(52, 5.5, -20)]
    public void Tones_are_emulated_as_the_channel_that_they_were_sampled_from(int tones, double spreadSamples, double delaySamples)
    {
        // Two paths to each antenna. Frequencies are in subcarriers, of which 52 of 64 are active.
        Complex Response(int row, double frequency) => Complex.FromPolarCoordinates(1, -Math.Tau * frequency / 64 * delaySamples)
            * (1 + Complex.FromPolarCoordinates(0.6, (2 * row) - (Math.Tau * frequency / 64 * spreadSamples)));
        double[] centres =
            [.. Enumerable.Range(0, tones).Select(tone => ((tone + 0.5) * 52 / tones) - 26).Select(f => f + (0.5 * Math.Sign(f)))];
        NpyWriter.Write(
            folder["h.npy"], [tones, 2], [.. centres.SelectMany(frequency => new[] { Response(0, frequency), Response(1, frequency) })]);

        var document = Read(Pair, "user.antennas=1", "emulator.channel_file=h.npy", "emulator.channel_axes=tone,rx");
        var bench = new Bench(document);

        Assert.Empty(document.Warnings);
        Assert.InRange(centres.Max(Error), 0, 0.02);
        Assert.InRange(Math.Sqrt(Enumerable.Range(-26, 53).Average(subcarrier => Math.Pow(Error(subcarrier), 2))), 0, 0.05);

        // A phase that all of a user's entries share is free, so the product of two is compared.
        double Error(double subcarrier)
        {
            var channel = bench.Channel(0, subcarrier * 1e6 / 64);
            var expected = Response(0, subcarrier) * Complex.Conjugate(Response(1, subcarrier));
            return (expected - (channel[0, 0] * Complex.Conjugate(channel[1, 0]))).Magnitude;
        }
    }

    [Fact]
    public void Tones_that_no_paths_can_give_are_warned_of()
    {
        var random = new Dsp.SeededRandom(1, "tones");
        NpyWriter.Write(folder["h.npy"], [1, 52, 2, 2], [.. Enumerable.Range(0, 208).Select(_ => random.NextComplexGaussian())]);

        Assert.Contains("is not emulated", Assert.Single(Read(Pair, "emulator.channel_file=h.npy").Warnings), StringComparison.Ordinal);
    }

    private ExperimentDocument Read(string text, params string[] settings)
    {
        var document = ExperimentDocument.Parse(text, folder["experiment.toml"], settings);
        _ = new EmulatedRadios(document);
        return document;
    }
}
