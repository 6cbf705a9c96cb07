using System.Numerics.Tensors;
using Testbed.Mimo;
using Testbed.Mimo.Results;

namespace Testbed.Control.Scoring;

/// <summary>What one trial's sound frames scored, gathered in bounded memory.</summary>
internal sealed class TrialScores(UplinkLayout layout, int averageFrames)
{
    private readonly double[] measuredRates = new double[averageFrames];
    private readonly double[] userSums = new double[layout.Users];
    private readonly bool[] present = new bool[layout.Users];
    private Score sums;
    private int frames;
    private int framesWithTheseUsers;
    private int scored;

    /// <summary>The learner's covariances after its last frame here.</summary>
    public CovarianceProfile Learned { get; } = new(layout);

    public bool HasScored => scored > 0;

    public Score Last { get; private set; }

    public double[] LastUserRates { get; } = new double[layout.Users];

    public Score Mean => sums / scored;

    public double[] MeanUserRates => [.. userSums.Select(sum => sum / scored)];

    /// <summary>
    /// The mean over the last frames. It never reaches into the first half of the run, when the learner was still climbing,
    /// nor back past a user's leaving or return.
    /// </summary>
    public double? MeasuredRate
    {
        get
        {
            var settled = Math.Min(framesWithTheseUsers, (frames + 1) / 2);
            var count = Math.Min(averageFrames, settled);
            var mean = Enumerable.Range(1, count).Sum(back => measuredRates[(frames - back) % averageFrames]) / count;
            return double.IsFinite(mean) ? mean : null;
        }
    }

    public void AddFrame(FrameRecord frame)
    {
        measuredRates[frames % averageFrames] = frame.MeasuredRate;
        frames++;
        framesWithTheseUsers = frame.Present.AsSpan().SequenceEqual(present) ? framesWithTheseUsers + 1 : 1;
        frame.Present.CopyTo(present, 0);
        Learned.CopyFrom(frame.Learned);
    }

    public void AddScore(Score score, double[] userRates)
    {
        Last = score;
        sums += score;
        scored++;
        userRates.CopyTo(LastUserRates, 0);
        TensorPrimitives.Add<double>(userSums, userRates, userSums);
    }
}
