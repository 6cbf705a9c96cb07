using Testbed.Air.Frames;
using Testbed.Control.Scoring;
using Testbed.Mimo;

namespace Testbed.Control.Results;

/// <summary>The counts and last values that a summary needs, gathered frame by frame in bounded memory.</summary>
internal sealed class RunTally(UplinkLayout layout, int averageFrames)
{
    private readonly double[] measuredRates = new double[averageFrames];

    public int Used { get; private set; }

    public int Dropped { get; private set; }

    public long TransmitClipped { get; private set; }

    public long ReceiveClipped { get; private set; }

    public CovarianceProfile Learned { get; } = new(layout);

    /// <summary>Each user's link when it was last heard.</summary>
    public (double DelaySamples, double CfoHz, double SnrDb)[] Links { get; } = [.. Enumerable.Repeat((double.NaN, double.NaN, double.NaN), layout.Users)];

    /// <summary>Frames that went on without each user.</summary>
    public int[] Absent { get; } = new int[layout.Users];

    /// <summary>The mean over the last frames, but never over the first half of the run, when the learner was still climbing.</summary>
    public double MeasuredRate => Used == 0
        ? double.NaN
        : Enumerable.Range(1, Math.Min(averageFrames, (Used + 1) / 2)).Average(back => measuredRates[(Used - back) % averageFrames]);

    public void Add(FrameRecord frame)
    {
        TransmitClipped += frame.TransmitClipped;
        ReceiveClipped += frame.ReceiveClipped;
        for (var user = 0; user < Links.Length; user++)
        {
            Absent[user] += frame.Present[user] ? 0 : 1;
            Links[user] = double.IsNaN(frame.Links[user].CfoHz) ? Links[user] : frame.Links[user];
        }

        if (frame.Damage != Damage.None)
        {
            Dropped++;
            return;
        }

        measuredRates[Used++ % averageFrames] = frame.MeasuredRate;
        Learned.CopyFrom(frame.Learned);
    }
}
