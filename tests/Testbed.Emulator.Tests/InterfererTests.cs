using System.Numerics;
using MathNet.Numerics.LinearAlgebra;
using SoapySDRSharp;
using Testbed.Dsp;
using Testbed.Emulator.Tests.Rig;

namespace Testbed.Emulator.Tests;

public class InterfererTests
{
    private const string Key = "emulator.interferer.";

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(5)]
    public void Steady_noise_has_its_level_on_every_antenna_and_comes_from_its_angle(int antennas)
    {
        var bench = new Bench($"receiver.antennas={antennas}", Key + "level_db=20", Key + "angle_deg=30");
        var samples = Listen(bench, 40_000);

        for (var antenna = 0; antenna < antennas; antenna++)
        {
            Assert.Equal(Decibels.FromPower(101), Signals.PowerDb(samples[antenna]) - NoiseDb(bench), 0.1);
            Complex correlation = IqMath.Correlate(samples[antenna], samples[0]);
            Signals.AssertClose(Complex.Pow(Complex.ImaginaryOne, antenna), correlation / IqMath.Energy(samples[0]), 0.02);
        }
    }

    [Fact]
    public void Bursts_have_their_duty_and_an_exponential_length()
    {
        const int Step = 8;
        var bench = new Bench("receiver.antennas=1", Key + "level_db=30", Key + "duty=0.2", Key + "burst_time=0.5ms");
        var samples = Listen(bench, 4_000_000);

        var threshold = 20 * Step * bench.Scene.NoisePower;
        var isOn = Enumerable.Range(0, samples.Length / Step).Select(at => IqMath.Energy(samples[0].Slice(at * Step, Step)) > threshold);
        var pattern = string.Concat(isOn.Select(on => on ? '#' : ' '));
        var lengths = pattern.Split(' ', StringSplitOptions.RemoveEmptyEntries).Select(burst => burst.Length * Step).ToList();

        // About 1600 bursts give each figure a standard error of 3%.
        Assert.Equal(0.2, (double)lengths.Sum() / samples.Length, 0.02);
        Assert.Equal(500, lengths.Average(), 45.0);
        Assert.Equal(Math.Exp(-2), (double)lengths.Count(length => length > 1000) / lengths.Count, 0.03);
    }

    [Fact]
    public void Narrow_noise_keeps_its_power_inside_its_band()
    {
        var bench = new Bench(Key + "level_db=10", Key + "bandwidth=50kHz", Key + "offset_hz=-200kHz");
        var spectrum = Listen(bench, 1 << 17)[0].ToArray();
        new Fft(spectrum.Length).Forward(spectrum, spectrum);

        double Density(double from, double until) =>
            Signals.PowerDb(spectrum.AsSpan((int)(from * spectrum.Length)..(int)(until * spectrum.Length)))
            - Decibels.FromPower(spectrum.Length) - NoiseDb(bench);
        Assert.Equal(Decibels.FromPower(1 + (10 * 20)), Density(0.78, 0.82), 0.25);
        Assert.Equal(0, Density(0, 0.75), 0.1);
    }

    [Theory]
    [InlineData("tone", 0.0235)]
    [InlineData("spur", 0.1235)]
    public void A_tone_stays_on_the_air_and_a_spur_follows_the_tuning(string kind, double expected)
    {
        var bench = new Bench(Key + "kind=" + kind, Key + "offset_hz=123500");
        var receiver = bench.Start("rx0", device => device.SetFrequency(Direction.Rx, 0, 2.45e9 + 1e5));

        var samples = receiver.Capture(receiver.Soon, 8000);

        Assert.Equal(20, Signals.Db(Signals.Line(samples[0], expected)) - NoiseDb(bench), 0.1);
    }

    [Fact]
    public void A_terminated_receiver_hears_only_its_spurs()
    {
        var bench = new Bench("emulator.cabling=terminated", "emulator.interferer=[{ kind = 'spur', level_db = 0 }, { level_db = 30 }]");

        Assert.Equal(Decibels.FromPower(2), Signals.PowerDb(Listen(bench, 20_000)[0]) - NoiseDb(bench), 0.1);
    }

    [Fact]
    public void The_truth_is_whitened_by_the_covariance_that_the_array_receives()
    {
        string[] plain = ["receiver.antennas=3", "user.snr_db=0", "emulator.noise_correlation=0.5"];
        var bench = new Bench([.. plain, "emulator.interferer=[{ level_db = 15 }, { level_db = 5, channel = 'rayleigh' }]"]);
        var samples = Listen(bench, 100_000);
        var scale = samples.Length * bench.Scene.NoisePower;
        var received = Matrix<Complex>.Build.Dense(3, 3, (row, column) => (Complex)IqMath.Correlate(samples[row], samples[column]) / scale);

        var channel = ChannelOf(new Bench(plain[..2]));
        var expected = channel.ConjugateTranspose() * received.Inverse() * channel;
        var whitened = ChannelOf(bench);

        Assert.InRange((expected - (whitened.ConjugateTranspose() * whitened)).FrobeniusNorm() / expected.FrobeniusNorm(), 0, 0.015);
    }

    [Fact]
    public void An_interferer_is_heard_only_between_its_start_and_its_stop()
    {
        var bench = new Bench(Key + "start_time=0.05", Key + "stop_time=0.06");
        var receiver = bench.Start("rx0");
        var start = receiver.Soon;
        var samples = receiver.Capture(start, 80_000);
        var first = (int)((0.05 - bench.Truth.AirSeconds(start)) * 1e6);

        Assert.Equal(0, Signals.PowerDb(samples[0][..(first - 1)]) - NoiseDb(bench), 0.1);
        Assert.Equal(20, Signals.PowerDb(samples[0].Slice(first, 10_000)) - NoiseDb(bench), 0.2);
        Assert.Equal(0, Signals.PowerDb(samples[0][(first + 10_002)..]) - NoiseDb(bench), 0.15);
    }

    [Fact]
    public void A_burst_of_zeros_starts_with_a_transient_that_dies_away()
    {
        var bench = new Bench("emulator.transient_time=0.4ms", "emulator.transient_dbfs=-18");

        var samples = bench.Exchange(bench.Start("user0"), bench.Start("rx0"), new(2, 3000));

        var fallDb = Signals.PowerDb(samples[0].Slice(50, 20)) - Signals.PowerDb(samples[0].Slice(250, 20));
        Assert.Equal(20, fallDb, 0.5);
        Assert.Equal(0, Signals.PowerDb(samples[0][1300..]) - NoiseDb(bench), 0.4);
    }

    [Theory]
    [InlineData("bandwidth", "kind=tone", "bandwidth=1kHz")]
    [InlineData("burst_time", "burst_time=1ms")]
    [InlineData("offset_hz", "offset_hz=1kHz")]
    [InlineData("angle_deg", "channel=rayleigh", "angle_deg=3")]
    [InlineData("frequency", "kind=spur", "frequency=2.45GHz")]
    public void A_key_that_would_do_nothing_is_refused_by_name(string key, params string[] settings)
    {
        var error = Assert.Throws<InputException>(() => new Bench([.. settings.Select(setting => Key + setting)]));

        Assert.Contains($"{Key}{key} would be ignored", error.Message, StringComparison.Ordinal);
    }

    private static IqBuffer Listen(Bench bench, int samples)
    {
        var receiver = bench.Start("rx0");
        return receiver.Capture(receiver.Soon, samples);
    }

    private static double NoiseDb(Bench bench) => Decibels.FromPower(bench.Scene.NoisePower);

    private static Matrix<Complex> ChannelOf(Bench bench)
    {
        var channel = bench.Channel();
        return Matrix<Complex>.Build.Dense(channel.Rows, channel.Columns, (row, column) => channel[row, column]);
    }
}
