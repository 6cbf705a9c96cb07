using System.Numerics;
using Testbed.Control.Scoring;
using Testbed.Dsp;
using Testbed.Mimo;
using Testbed.Mimo.Rates;

namespace Testbed.Control.Tests.Evidence;

/// <summary>Estimates of a known channel with unit entries, each with its own error and an arbitrary phase.</summary>
public sealed class ChannelAverageTests
{
    private static readonly UplinkLayout Layout = new(4, [2, 2]);
    private readonly SeededRandom random = new(1, "average");
    private readonly ChannelSet truth = new(Layout);
    private readonly ChannelAverage average = new(Layout);

    public ChannelAverageTests() => Move(correlation: 0);

    [Theory]
    [InlineData(0.001, 1)]
    [InlineData(0.5, 1)]
    [InlineData(0.1, 1.5)]
    public void A_still_channel_is_averaged_down_and_not_taken_to_vary(double error, double errorOverStated)
    {
        for (var frame = 0; frame < 100; frame++)
        {
            Add(error, error / errorOverStated);
        }

        Assert.False(average.Varies);
        Assert.InRange(Distance(), 0, 2.5 * error / 100);
        Assert.Equal(error / errorOverStated / 100, average.Errors[0], tolerance: 1e-12);
    }

    [Theory]
    [InlineData(0.995, 0.01)]
    [InlineData(0.98, 0.5)]
    [InlineData(0, 0.01)]
    public void A_moving_channel_is_found_to_vary_and_is_followed(double correlation, double error)
    {
        for (var frame = 0; frame < 100; frame++)
        {
            Move(correlation);
            Add(error, error);
        }

        Assert.True(average.Varies);
        Assert.InRange(Distance(), 0, 2 * error);
    }

    [Fact]
    public void A_user_who_was_not_measured_keeps_its_average()
    {
        Add(0, 0);

        average.Add(new(Layout), [false, false], error: 0);

        Assert.Equal(0, Distance(), tolerance: 1e-12);
        Assert.False(average.Varies);
    }

    private double Distance() => (average.Channels.SquaredDistance(truth, 0) + average.Channels.SquaredDistance(truth, 1)) / 16;

    private void Move(double correlation)
    {
        for (var entry = 0; entry < 16; entry++)
        {
            var fresh = Math.Sqrt(1 - (correlation * correlation)) * random.NextComplexGaussian();
            truth[0][entry / 4, entry % 4] = (correlation * truth[0][entry / 4, entry % 4]) + fresh;
        }
    }

    private void Add(double error, double stated)
    {
        var estimate = new ChannelSet(Layout);
        var phase = Complex.FromPolarCoordinates(1, Math.Tau * random.NextDouble());
        for (var entry = 0; entry < 16; entry++)
        {
            estimate[0][entry / 4, entry % 4] = (phase * truth[0][entry / 4, entry % 4]) + (Math.Sqrt(error) * random.NextComplexGaussian());
        }

        average.Add(estimate, [true, true], stated);
    }
}
