using System.Numerics;
using MathNet.Numerics;
using Testbed.Captures.Npy;
using Testbed.Dsp;
using Testbed.Emulator.Tests.Rig;
using static Testbed.Emulator.Tests.Rig.Signals;

namespace Testbed.Emulator.Tests;

/// <summary>Fading as it shows in received samples.</summary>
public class FadingOnAirTests
{
    [Fact]
    public void A_received_carrier_has_the_autocorrelation_J0()
    {
        int[] lags = [300, 765, 1220, 2230];
        var (sums, power) = (new Complex[lags.Length], 0.0);
        for (var seed = 0; seed < 8; seed++)
        {
            var bench = new Bench($"seed={seed}", "receiver.antennas=32", "radio.frequency=2.99792458e9", "emulator.speed_mps=50");
            var (receiver, user) = (bench.Start("rx0"), bench.Start("user0"));
            var got = bench.Exchange(user, receiver, Tone(40_000, 0));
            for (var antenna = 0; antenna < got.Channels; antenna++)
            {
                power += IqMath.Energy(got[antenna].Slice(100, 37_000));
                for (var i = 0; i < lags.Length; i++)
                {
                    sums[i] += IqMath.Correlate(got[antenna].Slice(100 + lags[i], 37_000), got[antenna].Slice(100, 37_000));
                }
            }
        }

        Assert.All(lags.Zip(sums), pair => AssertClose(SpecialFunctions.BesselJ(0, Math.Tau * 500 * pair.First / 1e6), pair.Second / power, 0.03));
    }

    [Theory]
    [InlineData("epa", 43)]
    [InlineData("eva", 357)]
    [InlineData("etu", 991)]
    public void Received_pulses_show_the_standard_delay_spread(string channel, double spreadNs)
    {
        // A Gaussian pulse's own variance adds to the channel's.
        const double RateHz = 30.72e6, Width = 2;
        var pulse = new IqBuffer(2, 64);
        for (var n = 0; n < 64; n++)
        {
            pulse[0][n] = new((float)(0.1 * Math.Exp(-Math.Pow((n - 32) / Width, 2) / 4)), 0);
        }

        var profile = new double[256];
        for (var seed = 0; seed < 100; seed++)
        {
            var bench = new Bench($"seed={seed}", "receiver.antennas=128", $"radio.sample_rate={RateHz}", $"emulator.channel={channel}", "user.snr_db=100");
            var (receiver, user) = (bench.Start("rx0"), bench.Start("user0"));
            var time = receiver.Soon;
            user.Send(pulse, bench.OnClockOf("user0", time));
            var got = receiver.CaptureOnly(time, profile.Length);
            for (var i = 0; i < got.All.Length; i++)
            {
                profile[i % profile.Length] += got.All[i].Power;
            }
        }

        double Moment(int order) => profile.Select((power, n) => power * Math.Pow(n, order)).Sum() / profile.Sum();
        Assert.Equal(spreadNs, Math.Sqrt(Moment(2) - Math.Pow(Moment(1), 2) - (Width * Width)) / RateHz * 1e9, 0.02 * spreadNs);
    }

    [Theory]
    [InlineData(0.2)]
    [InlineData(10)]
    public void The_truth_follows_Doppler_fading_long_after_the_samples_were_read(double speedMps)
    {
        var bench = new Bench($"emulator.speed_mps={speedMps}");
        var (receiver, user) = (bench.Start("rx0"), bench.Start("user0"));
        var time = receiver.Soon;

        var got = bench.Exchange(user, receiver, Tone(30_000, 0), extra: 200_000);

        for (var n = 100; n < 30_000; n += 1777)
        {
            AssertClose(bench.Channel(time + n)[1, 0] / 1000, (Complex)got[1][n] / Nominal / bench.Scene.Users[0].Amplitude, 0.01);
        }
    }

    [Fact]
    public void A_series_moves_on_once_for_each_frame_but_not_for_other_bursts_and_wraps()
    {
        using var folder = new TempFolder();
        NpyWriter.Write(folder["h.npy"], [3, 1, 2], [1, 10, 2, 20, 3, 30]);
        var bench = new Bench("receiver.antennas=1", "user.antennas=1", "user.count=2", $"emulator.channel_file={folder["h.npy"]}");
        var (receiver, first, second) = (bench.Start("rx0"), bench.Start("user0"), bench.Start("user1"));
        var (length, start) = (bench.Scene.FrameSamples, receiver.Soon);
        (int Sent, int Padding, double Gain)[] bursts = [(length - 80, 0, 1), (length, 0, 1), (length, 16, 2), (length + 10, 0, 2), (length, 0, 3), (length, 0, 1)];

        // One user queues all its bursts before the other, and the two are out of step.
        foreach (var (user, name, frequency, offset) in new[] { (first, "user0", 0.1, 0), (second, "user1", -0.2, 50) })
        {
            foreach (var (index, (sent, padding, _)) in bursts.Index())
            {
                var burst = Tone(sent + padding, frequency, channels: 1);
                burst[0][sent..].Clear();
                user.Send(burst, bench.OnClockOf(name, start + (index * (length + 160)) + offset));
            }
        }

        foreach (var (index, (_, _, gain)) in bursts.Index())
        {
            var time = start + (index * (length + 160));
            var got = receiver.Capture(time, length - 80);
            var unit = Nominal * bench.Scene.Users[0].Amplitude;
            Assert.Equal(gain, Line(got[0], 0.1, 100, 300).Magnitude / unit, 0.01);
            Assert.Equal(10 * gain, Line(got[0], -0.2, length - 300).Magnitude / unit, 0.01);
            Assert.Equal(1000 * gain, bench.Channel(time - 1)[0, 0].Real, 1e-6);
        }
    }

    [Theory]
    [InlineData("block")]
    [InlineData("fast")]
    public void Each_frame_of_block_fading_has_one_new_matrix_which_the_truth_gives_later(string fading)
    {
        var bench = new Bench($"emulator.fading={fading}");
        var (receiver, user) = (bench.Start("rx0"), bench.Start("user0"));

        var frames = Enumerable.Range(0, 5).Select(_ => (Time: receiver.Soon, Got: bench.Exchange(user, receiver, Tone(bench.Scene.FrameSamples, 0)))).ToList();

        var unit = Nominal * bench.Scene.Users[0].Amplitude;
        Assert.All(frames, frame => Assert.All(new[] { frame.Got[1][0], frame.Got[1][^1] }, sample => AssertClose(bench.Channel(frame.Time)[1, 0] / 1000, (Complex)sample / unit, 0.005)));
        Assert.Equal(5, frames.Select(frame => bench.Channel(frame.Time)[0, 0]).Distinct().Count());
    }
}
