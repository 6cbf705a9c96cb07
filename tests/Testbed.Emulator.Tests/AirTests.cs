using System.Numerics;
using SoapySDRSharp;
using Testbed.Captures.Npy;
using Testbed.Dsp;
using Testbed.Emulator.Tests.Rig;
using Testbed.Experiments;
using static Testbed.Emulator.Tests.Rig.Signals;

namespace Testbed.Emulator.Tests;

public class AirTests
{
    private const string TwoReceivers = """
        [[receiver]]
        antennas = 2
        [[receiver]]
        channels = [1]
        [[user]]
        count = 2
        antennas = 2
        snr_db = 10
        """;

    [Theory]
    [InlineData(0, 0, -0.4)]
    [InlineData(37.4, 4200, 0.4)]
    [InlineData(81.7, -2900, 0.11)]
    public void A_tone_arrives_through_the_files_matrix_with_its_delay_and_offset(double delay, double cfoHz, double frequency)
    {
        using var folder = new TempFolder();
        Complex[] h = [new(1, 2), new(-0.5, 0), new(0, 0.3), new(2, -1)];
        NpyWriter.Write(folder["h.npy"], [2, 2], h);
        var bench = new Bench($"emulator.channel_file={folder["h.npy"]}", $"user.delay_samples={delay}", $"user.cfo_hz={cfoHz}");
        var (receiver, user) = (bench.Start("rx0"), bench.Start("user0"));
        var time = receiver.Soon;

        var got = bench.Exchange(user, receiver, Tone(4000, frequency, channel: 1));

        var carrier = (cfoHz * bench.Truth.AirSeconds(time)) - (frequency * delay);
        var expected = Complex.FromPolarCoordinates(Nominal * bench.Scene.Users[0].Amplitude, Math.Tau * carrier);
        AssertClose(h[1], Line(got[0], frequency + (cfoHz / 1e6)) / expected, 1e-3);
        AssertClose(h[3], Line(got[1], frequency + (cfoHz / 1e6)) / expected, 2e-3);
    }

    [Theory]
    [InlineData(-5, -18, "ideal")]
    [InlineData(30, -25, "ideal")]
    [InlineData(20, -18, "b210")]
    public void Snr_is_the_power_over_the_noise_on_an_active_subcarrier(double snrDb, double powerDbfs, string profile)
    {
        var bench = new Bench("emulator.channel=splitter", $"user.snr_db={snrDb}", $"user.power_dbfs={powerDbfs}", $"emulator.profile={profile}");
        var (receiver, user) = (bench.Start("rx0"), bench.Start("user0"));

        var got = bench.Exchange(user, receiver, Tone(40_000, 0.1, amplitude: Math.Pow(10, powerDbfs / 20)), extra: 40_000);

        var chainsDb = bench.Truth.Chain("user0", Direction.Tx, 0).GainDb + bench.Truth.Chain("rx0", Direction.Rx, 0).GainDb;
        var perSubcarrierDb = Db(Line(got[0][..40_000], 0.1)) - (10 * Math.Log10(52));
        var noise = Math.Pow(10, PowerDb(got[0][41_000..]) / 10) - Math.Pow(Line(got[0][41_000..], 0).Magnitude, 2);
        Assert.Equal(snrDb + chainsDb, perSubcarrierDb - (10 * Math.Log10(noise / 64)), 0.3);
        Assert.Equal(-20, PowerDb(got[0][200..40_000]), 2.0);
    }

    [Theory]
    [InlineData("ideal", "etu")]
    [InlineData("b210", "epa")]
    [InlineData("limesdr", "rician")]
    public void The_truth_is_the_channel_that_the_samples_went_through(string profile, string channel)
    {
        var bench = new Bench($"emulator.profile={profile}", $"emulator.channel={channel}", "radio.sample_rate=3.84e6", "user.snr_db=40", "emulator.wander_ppb=0");
        var (receiver, user) = (bench.Start("rx0"), bench.Start("user0"));
        foreach (var frequency in new[] { -0.37, 0.21 })
        {
            var truth = bench.Channel(0, frequency * 3.84e6);
            Complex? common = null;
            for (var column = 0; column < 2; column++)
            {
                var got = bench.Exchange(user, receiver, Tone(20_000, frequency, column));
                for (var row = 0; row < 2; row++)
                {
                    var whitened = Line(got[row], frequency) * Math.Sqrt(64.0 / 52 / bench.Truth.NoisePower("rx0", row));
                    common ??= Complex.FromPolarCoordinates(1, (whitened / truth[row, column]).Phase);
                    AssertClose(truth[row, column], whitened / common.Value, 1);
                }
            }
        }
    }

    [Fact]
    public void The_truth_of_the_measured_links_is_exactly_their_file()
    {
        var (experiment, channel) = Repository.MeasuredLinks();
        var bench = new Bench(ExperimentDocument.Load(experiment, channel));

        var (file, truth) = (NpyReader.Read(Repository.Shared("data/channels/two-links-3x4.npy")), bench.Channel(12345, 2e5));

        Assert.Equal(file.Values, Enumerable.Range(0, 12).Select(i => truth[i / 4, i % 4]));
        Assert.True(bench.Truth.IsFlat && !bench.Truth.Varies);
    }

    [Fact]
    public void The_truth_is_whitened_by_the_noise_covariance_that_the_samples_have()
    {
        string[] common = ["receiver.antennas=2", "user.snr_db=0"];
        var (white, coloured) = (new Bench(common), new Bench([.. common, "emulator.noise_correlation=0.7", "emulator.noise_spread_db=6"]));
        var receiver = coloured.Start("rx0");

        var z = receiver.Capture(receiver.Soon, 200_000);

        Complex Covariance(int i, int j) => (Complex)IqMath.Correlate(z[i], z[j]) / z.Length / coloured.Scene.NoisePower;
        var (a, b, c) = (Covariance(0, 0).Real, Covariance(0, 1), Covariance(1, 1).Real);
        var (h, g) = (white.Channel(), coloured.Channel());
        static double Power(Complex x) => x.Magnitude * x.Magnitude;
        var expected = ((c * Power(h[0, 0])) + (a * Power(h[1, 0])) - (2 * (Complex.Conjugate(h[0, 0]) * b * h[1, 0]).Real)) / ((a * c) - Power(b));
        Assert.Equal(0.7, b.Real / Math.Sqrt(a * c), 0.01);
        Assert.Equal(1, (Power(g[0, 0]) + Power(g[1, 0])) / expected, 0.02);
    }

    [Theory]
    [InlineData("ideal")]
    [InlineData("b210")]
    [InlineData("limesdr")]
    public void Samples_depend_on_the_seed_but_not_on_how_or_in_what_order_they_are_read(string profile)
    {
        Iq[] Run(int seed, int maxPerRead, bool firstGoesFirst)
        {
            var bench = Bench.From(TwoReceivers, $"seed={seed}", $"emulator.profile={profile}", "emulator.channel=eva", "emulator.speed_mps=20");
            var (first, second) = (bench.Start("rx0"), bench.Start("rx1"));
            var time = first.Soon;
            var secondTime = bench.OnClockOf("rx1", time + 3000);
            foreach (var name in new[] { "user0", "user1" })
            {
                bench.Start(name).Send(Noise(5000), bench.OnClockOf(name, time + 3000));
            }

            var early = firstGoesFirst ? null : second.Capture(secondTime, 400_000, maxPerRead);
            return [.. first.Capture(time, 400_000 / (firstGoesFirst ? 1 : 40), maxPerRead)[1][..10_000], .. (early ?? second.Capture(secondTime, 6000, maxPerRead))[0][..6000]];
        }

        var reference = Run(1, 4096, true);

        Assert.Equal(reference, Run(1, 77, false));
        Assert.NotEqual(reference, Run(2, 4096, true));
    }

    [Fact]
    public void The_downlink_is_the_uplink_transposed_with_the_opposite_offset()
    {
        var bench = new Bench("user.cfo_hz=1500", "user.delay_samples=9.5");
        var (receiver, user) = (bench.Start("rx0"), bench.Start("user0"));
        var (h, time) = (bench.Channel(), receiver.Soon);

        receiver.Send(Tone(4000, 0.2, channel: 1), time);
        var got = user.Capture(bench.OnClockOf("user0", time), 4000);

        var (first, second) = (Line(got[0], 0.2 - 0.0015), Line(got[1], 0.2 - 0.0015));
        AssertClose(h[1, 0] / h[1, 1], first / second, 2e-3);
        Assert.Equal(h[1, 0].Magnitude / 1000 * Nominal * bench.Scene.Users[0].Amplitude, first.Magnitude, 1e-4);
    }

    [Fact]
    public void Recabling_gives_a_splitter_a_loopback_or_nothing()
    {
        var bench = new Bench();
        var (receiver, user) = (bench.Start("rx0"), bench.Start("user0"));

        user.Device.WriteSetting("cabling", "splitter");
        var split = bench.Exchange(user, receiver, Tone(2000, 0.1));
        user.Device.WriteSetting("cabling", "terminated");
        var terminated = bench.Exchange(user, receiver, Tone(2000, 0.1));
        user.Device.WriteSetting("cabling", "loopback");
        var time = receiver.Soon;
        receiver.Send(Tone(2000, 0.1, channel: 1), time);
        var looped = receiver.Capture(time, 2000);

        AssertClose(1, Line(split[0], 0.1) / Line(split[1], 0.1), 1e-3);
        Assert.InRange(PowerDb(terminated.All), -80, -78);
        AssertClose(Nominal, Line(looped[1], 0.1), 1e-4);
        Assert.InRange(PowerDb(looped[0]), -80, -78);
        Assert.Throws<SoapyException>(() => user.Device.WriteSetting("cabling", "string"));
    }

    [Fact]
    public void One_device_can_be_both_a_receiver_and_a_user()
    {
        var bench = new Bench("user.shares=rx0");
        var station = bench.Start("rx0");

        var got = bench.Exchange(station, station, Tone(2000, 0.1));

        Assert.Same(station.Device, bench.Air.Open("user0"));
        AssertClose(bench.Channel()[1, 0] / 1000, Line(got[1], 0.1) / Nominal / bench.Scene.Users[0].Amplitude, 1e-3);
    }

    [Theory]
    [InlineData(2e6, 0, 0.1, 0.2)]
    [InlineData(0.4e6, 0, 0.25, 0.1)]
    [InlineData(1e6, 150e3, 0.1, 0.25)]
    public void A_transmitter_at_another_rate_or_frequency_is_heard_where_it_lies(double rateHz, double offsetHz, double sent, double heard)
    {
        var bench = new Bench("emulator.channel=splitter");
        var receiver = bench.Start("rx0");
        var user = bench.Start("user0", device =>
        {
            device.SetSampleRate(Direction.Tx, 0, rateHz);
            device.SetSampleRate(Direction.Rx, 0, rateHz);
            device.SetFrequency(Direction.Tx, 0, 2.45e9 + offsetHz);
        });

        user.Send(Tone(40_000, sent), user.Now + (long)(0.002 * rateHz));
        var got = receiver.Capture(receiver.Soon, 3000);

        Assert.Equal(Db(Nominal * bench.Scene.Users[0].Amplitude), Db(Line(got[0], heard)), 0.02);
    }

    [Fact]
    public void A_transmitter_outside_the_band_is_not_heard()
    {
        var bench = new Bench();
        var (receiver, user) = (bench.Start("rx0"), bench.Start("user0", device => device.SetFrequency(Direction.Tx, 0, 2.452e9)));

        Assert.InRange(PowerDb(bench.Exchange(user, receiver, Tone(2000, 0.1)).All), -85, -70);
    }

    [Fact]
    public void Receivers_share_a_reference_but_no_time_unless_one_runs_free()
    {
        var (shared, free) = (Bench.From(TwoReceivers), Bench.From(TwoReceivers, "receiver.1.free_running=true", "receiver.1.cfo_hz=900", "emulator.channel=splitter", "user.snr_db=40"));
        var (second, user) = (free.Start("rx1"), free.Start("user0"));

        user.Send(Tone(20_000, 0.1), user.Now + 2000);
        var got = second.Capture(second.Soon, 4000);

        Assert.Equal(0, shared.Truth.CfoHz("rx1"));
        Assert.True(Math.Abs(shared.Truth.ClockOffsetSamples("rx1")) > 1e4);
        var expected = 0.1 + ((free.Truth.CfoHz("user0") - 900) / 1e6);
        Assert.Equal(expected, Frequency(got[0], expected), 1e-6);
    }
}
