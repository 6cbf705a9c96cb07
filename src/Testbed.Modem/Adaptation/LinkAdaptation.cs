using Testbed.Air.Frames;
using Testbed.Air.Receiver;
using Testbed.Mimo;
using Testbed.Mimo.Algebra;
using Testbed.Modem.Framing;
using Testbed.Modem.Receiver;

namespace Testbed.Modem.Adaptation;

/// <summary>
/// Link adaptation for all trials of a run. The decoder's thread learns from frames while the loop's thread schedules others.
/// Each works on a copy of its own, so neither holds the lock for longer than it takes to copy.
/// </summary>
internal sealed class LinkAdaptation
{
    private readonly Lock gate = new();
    private readonly ChannelMemory learnedChannel;
    private readonly LinkAdapter[] adapters;
    private readonly ChannelMemory sharedChannel;
    private readonly LinkState[] sharedLinks;
    private readonly ChannelMemory scheduledChannel;
    private readonly LinkState scheduledLink;
    private readonly Scheduler scheduler;
    private readonly int[] turns;

    public LinkAdaptation(FramePlan plan, ToneMap tones, CellMap cells, int trials)
    {
        learnedChannel = new(plan, tones);
        sharedChannel = new(plan, tones);
        scheduledChannel = new(plan, tones);
        adapters = [.. Enumerable.Range(0, trials).Select(_ => new LinkAdapter(plan, learnedChannel.Probes))];
        sharedLinks = [.. adapters.Select(_ => new LinkState(plan))];
        scheduledLink = new(plan);
        scheduler = new(plan, cells, learnedChannel.Probes);
        turns = new int[trials];
    }

    /// <summary>Completes a grant that has been reset. Until a frame has been learned from, it holds only filler.</summary>
    public void Schedule(int trial, Grant grant, CovarianceProfile carried)
    {
        lock (gate)
        {
            scheduledChannel.CopyFrom(sharedChannel);
            scheduledLink.CopyFrom(sharedLinks[trial]);
        }

        scheduler.Schedule(grant, carried, scheduledChannel, scheduledLink, turns[trial]++);
    }

    public void Learn(int trial, Grant grant, ReceivedFrame frame, DecodedFrame decoded)
    {
        var isFinite = double.IsFinite(decoded.Excess.View.SquaredNorm());
        if (!isFinite)
        {
            return;
        }

        learnedChannel.Update(frame, grant.Present, decoded);
        adapters[trial].Update(grant, decoded, learnedChannel);
        lock (gate)
        {
            sharedChannel.CopyFrom(learnedChannel);
            sharedLinks[trial].CopyFrom(adapters[trial].State);
        }
    }
}
