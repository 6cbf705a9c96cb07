using Testbed.Air.Frames;
using Testbed.Control.Scoring;
using Testbed.Mimo;

namespace Testbed.Control.Results;

/// <summary>The counts and last values that a summary needs, gathered frame by frame in bounded memory.</summary>
internal sealed class RunTally(UplinkLayout layout, int averageFrames)
{
    private readonly double[] measuredRates = new double[averageFrames];
    private readonly int[] heard = new int[layout.Users];

    public int Used { get; private set; }

    public int Dropped { get; private set; }

    public long TransmitClipped { get; private set; }

    public long ReceiveClipped { get; private set; }

    public CovarianceProfile Learned { get; } = new(layout);

    /// <summary>Each user's last delay, and its carrier offset and SNR averaged over about the last 20 frames in which it was heard.</summary>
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
            if (frame.Links[user] is { CfoHz: not double.NaN } link)
            {
                var (before, weight) = (heard[user]++ == 0 ? link : Links[user], 1.0 / Math.Min(heard[user], 20));
                Links[user] = (link.DelaySamples, double.Lerp(before.CfoHz, link.CfoHz, weight), double.Lerp(before.SnrDb, link.SnrDb, weight));
            }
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
