using Testbed.Mimo.Rates;
using Testbed.Mimo.Results;

namespace Testbed.Mimo.Simulation;

/// <summary>Theorem 4's problem: the mean rate of covariances that stay fixed while the channel fades.</summary>
internal static class ErgodicRates
{
    /// <summary>The channel entries held at once to find the best fixed covariances.</summary>
    private const int SampleBudget = 1 << 20;

    private const int MaxSampledFrames = 4096;

    /// <summary>
    /// Means over a range of frames for <paramref name="q"/>, uniform power and the best fixed covariances; null if
    /// interrupted.
    /// </summary>
    public static Score? Of(MatrixChannel channel, int firstFrame, int endFrame, CovarianceProfile q, CancellationToken interrupt)
    {
        var best = BestFixed(channel, firstFrame, endFrame - firstFrame);
        var channels = new ChannelSet(channel.Layout);
        var calculator = new RateCalculator(channel.Layout);
        var sum = default(Score);
        for (var frame = firstFrame; frame < endFrame; frame++)
        {
            if (interrupt.IsCancellationRequested)
            {
                return null;
            }

            channel.Fill(frame, channels);
            sum += new Score(calculator.SumRate(channels, q), calculator.UniformRate(channels), calculator.SumRate(channels, best));
        }

        // The search saw only a sample of a long run, so either of the others may beat it by a little.
        return (sum with { Capacity = Math.Max(sum.Capacity, Math.Max(sum.Rate, sum.UniformRate)) }) / (endFrame - firstFrame);
    }

    /// <summary>Frames that share a covariance are tones that share one, so the static solver serves.</summary>
    private static CovarianceProfile BestFixed(MatrixChannel channel, int firstFrame, int frames)
    {
        var layout = channel.Layout;
        var tones = layout.Tones.Count;
        var count = Math.Clamp(
            SampleBudget / tones / layout.ReceiveAntennas / layout.TransmitAntennas, 1, Math.Min(frames, MaxSampledFrames));
        Tone[] stacked = [.. Enumerable.Range(0, count)
            .SelectMany(_ => layout.Tones.Select(tone => tone with { Weight = tone.Weight / count }))];
        var sample = new ChannelSet(new UplinkLayout(layout.ReceiveAntennas, layout.UserAntennas, stacked));
        var one = new ChannelSet(layout);
        for (var i = 0; i < count; i++)
        {
            channel.Fill(firstFrame + ((long)i * frames / count), one);
            for (var tone = 0; tone < tones; tone++)
            {
                sample[(i * tones) + tone].CopyFrom(one[tone]);
            }
        }

        var solver = new CapacitySolver(sample.Layout);
        solver.Solve(sample, 1e-5, 200);
        return solver.Covariances;
    }
}
