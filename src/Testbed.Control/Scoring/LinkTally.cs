using Testbed.Results;

namespace Testbed.Control.Scoring;

/// <summary>How the users' links have fared, over the frames of all trials.</summary>
internal sealed class LinkTally(int users)
{
    private const int MemoryFrames = 20;
    private readonly int[] heard = new int[users];

    public long TransmitClipped { get; private set; }

    public long ReceiveClipped { get; private set; }

    /// <summary>Each user's last delay, and its carrier offset and SNR averaged over the last frames in which it was heard.</summary>
    public LinkReading[] Links { get; } = [.. Enumerable.Repeat(LinkReading.Unheard, users)];

    /// <summary>Frames that went on without each user.</summary>
    public int[] Absent { get; } = new int[users];

    /// <summary>The users who were in the last sound frame.</summary>
    public bool[] OnAir { get; } = new bool[users];

    public void Add(FrameRecord frame)
    {
        if (frame.IsSound)
        {
            frame.Present.CopyTo(OnAir, 0);
        }

        TransmitClipped += frame.TransmitClipped;
        ReceiveClipped += frame.ReceiveClipped;
        for (var user = 0; user < users; user++)
        {
            if (!frame.Present[user])
            {
                Absent[user]++;
            }

            if (frame.Links[user].IsHeard)
            {
                Average(user, frame.Links[user]);
            }
        }
    }

    private void Average(int user, LinkReading latest)
    {
        var before = heard[user] == 0 ? latest : Links[user];
        heard[user]++;
        var weight = 1.0 / Math.Min(heard[user], MemoryFrames);
        Links[user] = latest with
        {
            CfoHz = double.Lerp(before.CfoHz, latest.CfoHz, weight),
            SnrDb = double.Lerp(before.SnrDb, latest.SnrDb, weight),
        };
    }
}
