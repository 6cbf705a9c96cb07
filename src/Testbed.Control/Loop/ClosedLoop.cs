using Testbed.Air.Frames;
using Testbed.Control.Links;
using Testbed.Experiments;
using Testbed.Results;

namespace Testbed.Control.Loop;

/// <summary>
/// The loop itself: keep frames queued ahead with their trials' latest covariances, receive the oldest, learn, and go round.
/// A lost user is searched for between frames while the others go on.
/// </summary>
internal sealed class ClosedLoop(Experiment experiment, Uplink uplink, FrameProcessor processor, CancellationToken cancel)
{
    private const int MaxSearches = 60;
    private const int FramesPerFailedSearch = 3;
    private const int MaxFramesBetweenSearches = 50;
    private const int UsualQueueLength = 64;
    private readonly List<FrameTicket> queued = new(UsualQueueLength);
    private readonly Stack<FrameTicket> spare = new(UsualQueueLength);
    private readonly Uplink.BurstReader read = processor.Receiver.Receive;
    private int sent;
    private int nextSearchFrame;
    private PendingSearch? search;

    private bool HasFramesLeft => sent < experiment.Frames && !processor.IsDone;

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

    private static int FramesUntilNextSearch(UserLink link) =>
        link.IsLocked ? 0 : Math.Min(MaxFramesBetweenSearches, FramesPerFailedSearch * link.Searches);

    private void Fill()
    {
        while (HasFramesLeft && uplink.Schedule.IsDue(queued.Count + (search is null ? 0 : 1)))
        {
            var isAnyLocked = IsAnyUserLocked();
            var isSearchDue = search is null && (sent >= nextSearchFrame || !isAnyLocked);
            if (isSearchDue && MinSearchedLostUser() is { } lost)
            {
                StartSearch(lost);
            }
            else if (isAnyLocked)
            {
                SendFrame();
            }
            else
            {
                return;
            }
        }
    }

    private bool IsAnyUserLocked()
    {
        for (var user = 0; user < uplink.Links.Count; user++)
        {
            if (uplink.Links[user].IsLocked)
            {
                return true;
            }
        }

        return false;
    }

    private UserLink? MinSearchedLostUser()
    {
        UserLink? lost = null;
        for (var user = 0; user < uplink.Links.Count; user++)
        {
            var link = uplink.Links[user];
            if (!link.IsLocked && (lost is null || link.Searches < lost.Searches))
            {
                lost = link;
            }
        }

        return lost;
    }

    private void StartSearch(UserLink lost)
    {
        if (lost.Searches >= MaxSearches)
        {
            throw lost.Unheard(processor.Receiver.DelaySpread.SpiltShare);
        }

        search = uplink.Search.Send(lost, uplink.Schedule, uplink.Exchange);
    }

    private void SendFrame()
    {
        var ticket = spare.TryPop(out var reused) ? reused : new(processor.Receiver.Measurement.Layout);
        ticket.Number = sent;
        sent++;
        ticket.Trial = processor.Trials.OwnerOf(ticket.Number);
        ticket.Carried.CopyFrom(processor.Trials[ticket.Trial].Covariances);
        uplink.Schedule.ReserveFrame(ticket);
        uplink.Send(ticket);
        queued.Add(ticket);
    }

    private void FinishFrame(FrameTicket ticket)
    {
        uplink.Receive(queued, read, processor.Receiver.Report);
        var answerPeriod = uplink.Schedule.NextPeriod + processor.Trials.FramesUntilTurn(ticket.Trial, sent);
        ticket.Lead = (int)(answerPeriod - ticket.Period);
        processor.Learn(ticket);
        queued.RemoveAt(0);
        try
        {
            Fill();
        }
        finally
        {
            uplink.Recorder?.Add(ticket);
            processor.Publish(ticket);
        }

        spare.Push(ticket);
        processor.RequireProgress();
    }

    private void FinishSearch(PendingSearch pending)
    {
        uplink.Search.Listen(pending, uplink.Source);
        uplink.AdvanceTo(pending.End, queued);
        if (pending.Link.IsLocked)
        {
            uplink.Events.Add(pending.End, pending.Link.Node.Name, EventRow.UserReacquired);
        }

        search = null;
        nextSearchFrame = sent + FramesUntilNextSearch(pending.Link);
        Fill();
    }
}
