using Testbed.Control.Scoring;
using Testbed.Mimo;
using Testbed.Mimo.Rates;

namespace Testbed.Control.Loop;

/// <summary>Ends a run once the duality gap, on the channel as measured, is small enough.</summary>
internal sealed class GapStop(double gap, Measurement measurement)
{
    private const int MinFrames = 10;
    private readonly ChannelSet latest = new(measurement.Layout);
    private readonly ChannelAverage average = new(measurement.Layout);
    private readonly RateCalculator rates = new(measurement.Layout);
    private int frames;

    /// <summary>Call once after each sound frame.</summary>
    public bool IsMet(CovarianceProfile q)
    {
        latest.TryWhiten(measurement);
        average.Add(latest, measurement.Present, ChannelAverage.ErrorOf(measurement));
        frames++;
        return frames >= MinFrames && rates.DualityGap(average.Channels, q) <= gap;
    }
}
