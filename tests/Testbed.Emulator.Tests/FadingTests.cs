using System.Numerics;
using MathNet.Numerics;
using Testbed.Emulator.Tests.Rig;
using Testbed.Mimo.Fading;

namespace Testbed.Emulator.Tests;

public class FadingTests
{
    [Fact]
    public void Doppler_fading_has_the_autocorrelation_J0()
    {
        var model = new FadingModel { DopplerHz = FadingModel.Doppler(5, 2e9) };
        var channels = Enumerable.Range(0, 100).Select(user => model.Create(16, 16, 1, user)).ToList();

        foreach (var lag in new[] { 0, 0.005, 0.0115, 0.018, 0.033, 0.1 })
        {
            var correlation = Mean(channels.SelectMany(channel => Gains(channel, 0, 7 + lag).Zip(Gains(channel, 0, 7), (a, b) => a * b.Conjugate())));
            Signals.AssertClose(SpecialFunctions.BesselJ(0, Math.Tau * 33.356 * lag), correlation, 0.02);
        }
    }

    [Theory]
    [InlineData(1, 0, false, 1)]
    [InlineData(5, 4, false, 1)]
    [InlineData(1, 0, true, 16)]
    public void One_link_of_any_seed_has_unit_power_over_300_seconds(double speedMps, double kFactor, bool selective, int rows)
    {
        var profile = selective ? DelayProfile.Etu : DelayProfile.Flat;
        var model = new FadingModel { DopplerHz = FadingModel.Doppler(speedMps, 2.45e9), KFactor = kFactor, Profile = profile };
        var response = new Complex[rows];
        var steps = (int)(300 * 2.5 * model.DopplerHz);
        for (var seed = 1; seed <= 20; seed++)
        {
            var channel = model.Create(rows, 1, seed, 0);
            var power = Enumerable.Range(0, steps).Average(step =>
            {
                channel.Response(Gains(channel, 0, 300.0 * step / steps), 2e5, response, 1);
                return response[^1].MagnitudeSquared();
            });

            Assert.Equal(1, power, 0.02);
        }
    }

    [Fact]
    public void The_line_of_sight_holds_its_share_of_a_Rician_channels_power()
    {
        var channel = new FadingModel { KFactor = 4, CoherenceFrames = 1, PathLossDb = 10 }.Create(2, 2, 1, 0);

        Complex[] draws = [.. Enumerable.Range(0, 20_000).Select(frame => Gains(channel, frame)[3])];

        Assert.Equal(0.1, draws.Average(h => h.MagnitudeSquared()), 0.002);
        Assert.Equal(0.08, Mean(draws).MagnitudeSquared(), 0.002);
    }

    [Fact]
    public void Fast_fading_is_Rayleigh_and_independent_between_frames_and_users()
    {
        var model = new FadingModel { CoherenceFrames = 1 };
        Complex[] Series(int user) => [.. Enumerable.Range(0, 5000).SelectMany(frame => Gains(model.Create(2, 4, 1, user), frame))];
        var (first, second) = (Series(0), Series(1));

        Assert.Equal(1 - Math.Exp(-0.1), first.Count(h => h.MagnitudeSquared() < 0.1) / 40_000.0, 0.005);
        Assert.Equal(Math.Exp(-2), first.Count(h => h.MagnitudeSquared() > 2) / 40_000.0, 0.006);
        Assert.InRange(Mean(first.Zip(first.Skip(8), (a, b) => a * b.Conjugate())).Magnitude, 0, 0.015);
        Assert.InRange(Mean(first.Zip(second, (a, b) => a * b.Conjugate())).Magnitude, 0, 0.015);
    }

    [Fact]
    public void Block_fading_holds_for_its_coherence_and_static_fading_for_ever()
    {
        var (block, still) = (new FadingModel { CoherenceFrames = 3 }.Create(2, 2, 1, 0), new FadingModel().Create(2, 2, 1, 0));

        Assert.Equal(Gains(block, 3), Gains(block, 5));
        Assert.NotEqual(Gains(block, 5), Gains(block, 6));
        Assert.Equal(Gains(still, 0), Gains(still, 1000, 5));
    }

    [Theory]
    [InlineData(4, 0)]
    [InlineData(24, 100)]
    public void Antennas_correlate_by_the_Kronecker_product_of_the_two_ends(int rows, double dopplerHz)
    {
        var model = new FadingModel { Correlation = AntennaCorrelation.Medium, CoherenceFrames = 1, DopplerHz = dopplerHz };
        var channels = Enumerable.Range(0, 50).Select(user => model.Create(rows, 3, 1, user));

        Complex[][] draws = [.. channels.SelectMany(channel => Enumerable.Range(0, 400).Select(frame => Gains(channel, frame, frame)))];

        var power = draws.Average(h => h[0].MagnitudeSquared());
        Assert.Equal(1, power, 0.06);
        foreach (var (row, column) in new[] { (1, 0), (rows - 1, 0), (0, 1), (0, 2), (rows - 1, 2) })
        {
            var expected = Math.Pow(0.9, Math.Pow(row / (rows - 1.0), 2)) * Math.Pow(0.3, Math.Pow(column / 2.0, 2));
            Signals.AssertClose(expected, Mean(draws.Select(h => h[(row * 3) + column] * h[0].Conjugate())) / power, 0.04);
        }
    }

    [Fact]
    public void Playback_deals_the_columns_to_the_users_and_wraps()
    {
        Complex[] series = [.. Enumerable.Range(0, 12).Select(i => new Complex(i, 0))];
        var uplink = new UplinkFading([ChannelPlayback.Slice(series, 2, 3, 0, 2), ChannelPlayback.Slice(series, 2, 3, 2, 1, pathLossDb: -20)]);
        var matrix = new Complex[6];

        uplink.Response(new(3, 0), 1e5, matrix);

        Assert.Equal([6, 7, 80, 9, 10, 110], matrix.Select(h => h.Real));
    }

    private static Complex[] Gains(FadingChannel channel, long frame, double seconds = 0)
    {
        var gains = new Complex[channel.GainCount];
        channel.PathGains(new(frame, seconds), gains);
        return gains;
    }

    private static Complex Mean(IEnumerable<Complex> values) => values.Aggregate(Complex.Add) / values.Count();
}
