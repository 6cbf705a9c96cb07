using Testbed.Air.Frames;
using Testbed.Control.Links;
using Testbed.Control.Recording;
using Testbed.Experiments;
using Testbed.Radio.Pipeline;

namespace Testbed.Control.Loop;

/// <summary>
/// The loop itself: keep frames queued ahead with the learner's latest covariances, receive the oldest, learn, and go round.
/// A lost user is searched for between frames while the others go on.
/// </summary>
internal sealed class ClosedLoop(Experiment experiment, Uplink uplink, FrameProcessor processor, CancellationToken cancel)
{
    private const int MostDroppedInARow = 100;
    private const int MostSearches = 60;
    private const int MostFramesBetweenSearches = 50;
    private readonly List<FrameTicket> queued = new(64);
    private readonly Stack<FrameTicket> spare = new(64);
    private readonly GapStop? gapStop = experiment.StopGap is { } gap ? new(gap, processor.Receiver.Measurement) : null;
    private int frames = experiment.Frames;
    private int sent;
    private int nextSearchFrame;
    private PendingSearch? search;

    /// <summary>Where set, it is given every sample from the first frame on, and every frame's ticket.</summary>
    public RunRecorder? Recorder { get; init; }

    private ISampleSource Source => Recorder ?? (ISampleSource)uplink.Array;

    public void Run()
    {
        uplink.CatchUp();
        Fill();
        while (queued.Count > 0 || search is not null)
        {
            cancel.ThrowIfCancellationRequested();
            if (search is { } pending && (queued.Count == 0 || pending.Start < queued[0].Start))
            {
                FinishSearch(pending);
            }
            else
            {
                FinishFrame(queued[0]);
            }
        }

        processor.RequireResult();
    }

    private void Fill()
    {
        while (sent < frames && uplink.Schedule.IsDue(queued.Count + (search is null ? 0 : 1)))
        {
            var (lost, anyLocked) = Survey();
            if (lost is not null && search is null && (sent >= nextSearchFrame || !anyLocked))
            {
                search = lost.Searches < MostSearches ? uplink.Search.Send(lost, uplink.Schedule, cancel) : throw lost.Unheard();
            }
            else if (anyLocked)
            {
                SendFrame();
            }
            else
            {
                return;
            }
        }
    }

    /// <summary>The lost user that has been searched for least, and whether anyone is left to send a frame.</summary>
    private (UserLink? Lost, bool AnyLocked) Survey()
    {
        (UserLink? Lost, bool AnyLocked) found = default;
        for (var user = 0; user < uplink.Links.Count; user++)
        {
            var link = uplink.Links[user];
            found = link.IsLocked ? (found.Lost, true) : (link.Searches >= found.Lost?.Searches ? found.Lost : link, found.AnyLocked);
        }

        return found;
    }

    private void SendFrame()
    {
        var ticket = spare.TryPop(out var reused) ? reused : new(processor.Receiver.Measurement.Layout);
        ticket.Number = sent++;
        ticket.Carried.CopyFrom(processor.Covariances);
        uplink.Schedule.ReserveFrame(ticket);
        uplink.Send(ticket);
        queued.Add(ticket);
    }

    private void FinishFrame(FrameTicket ticket)
    {
        var end = ticket.Start + uplink.Plan.BurstSamples + uplink.Plan.ReverseSamples;
        uplink.Array.Expect(end);
        processor.Receiver.Receive(Source, ticket);
        Recorder?.ReadTo(end);
        uplink.Downlink?.Receive(ticket);
        uplink.Reach(end, queued);
        uplink.Track(ticket, processor.Receiver.Report);
        ticket.Lead = (int)(uplink.Schedule.NextPeriod - ticket.Period);
        processor.Learn(ticket);
        queued.RemoveAt(0);
        if (processor.DroppedInARow == 0 && gapStop?.IsMet(processor.Covariances) == true)
        {
            frames = sent;
        }

        try
        {
            Fill();
        }
        finally
        {
            Recorder?.Add(ticket);
            processor.Publish(ticket, ticket.Carried);
        }

        spare.Push(ticket);
        if (processor.DroppedInARow >= MostDroppedInARow)
        {
            throw processor.Hopeless();
        }
    }

    private void FinishSearch(PendingSearch pending)
    {
        uplink.Search.Listen(pending, Source);
        uplink.Reach(pending.End, queued);
        if (pending.Link.IsLocked)
        {
            uplink.Events.Add(pending.End, pending.Link.Node.Name, "user_reacquired");
        }

        (search, nextSearchFrame) = (null, sent + (pending.Link.IsLocked ? 0 : Math.Min(MostFramesBetweenSearches, 3 * pending.Link.Searches)));
        Fill();
    }
}
