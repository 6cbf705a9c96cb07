using Testbed.Air.Frames;
using Testbed.Air.Receiver;
using Testbed.Control.Links;
using Testbed.Control.Output;
using Testbed.Control.Payloads;
using Testbed.Control.Room;
using Testbed.Control.Scoring;
using Testbed.Control.Tdd;
using Testbed.Control.Trials;
using Testbed.Experiments;
using Testbed.Results;
using Testbed.Results.Recording;

namespace Testbed.Control.Loop;

/// <summary>
/// What becomes of a received frame, on the air and in a replay alike: it is judged, given to its trial if sound, and
/// handed on to be scored.
/// </summary>
internal sealed class FrameProcessor(
    Experiment experiment, FrameReceiver receiver, TrialSet trials, IPayload payload, ScoringQueue scoring, EventLog events)
{
    private readonly GapStop? gapStop = experiment.StopGap is { } gap ? new(gap, receiver.Measurement) : null;
    private readonly Setbacks drops = new();
    private Damage lastDamage;
    private int? lastCulprit;

    public FrameReceiver Receiver => receiver;

    public TrialSet Trials => trials;

    /// <summary>Where set, the learners get what the users work out for themselves, and not the receiver's channel estimates.</summary>
    public UserFeedback? Feedback { get; set; }

    /// <summary>Whether the run has met its own condition to stop, so that no more frames are to be sent.</summary>
    public bool IsDone { get; private set; }

    /// <summary>Has the frame's trial learn from it, unless it is damaged.</summary>
    public void Learn(FrameTicket ticket)
    {
        var report = Judge(ticket);
        var trial = trials[ticket.Trial];
        if (report.Damage != Damage.None)
        {
            Drop(ticket, report);
            trial.CountDropped();
            return;
        }

        drops.Clear();
        receiver.Accept(ticket);
        trial.Learn(Feedback?.Form(receiver.Measurement) ?? receiver.Measurement, report.MeasuredRate);
        if (trial == trials.Main && gapStop?.IsMet(trial.Covariances) == true)
        {
            IsDone = true;
        }
    }

    /// <summary>Keeps the receiver in step over a recorded frame that belongs to no trial.</summary>
    public void PassOver(FrameTicket ticket)
    {
        if (Judge(ticket).Damage == Damage.None)
        {
            receiver.Accept(ticket);
        }
    }

    /// <summary>Hands the frame on to be decoded and scored. This can wait until the next frame is on its way.</summary>
    public void Publish(FrameTicket ticket)
    {
        payload.Receive(ticket, receiver);
        IsDone |= payload.IsDelivered;
        scoring.Submit(ticket, receiver, trials[ticket.Trial]);
    }

    /// <summary>Fails a run that has dropped too many frames in a row.</summary>
    public void RequireProgress()
    {
        if (drops.AreTooMany)
        {
            throw DropsExplained();
        }
    }

    /// <summary>Fails a run that has nothing to show.</summary>
    public void RequireResult()
    {
        if (trials.Used > 0)
        {
            return;
        }

        throw drops.InARow == 0 ? new RunFailedException("No whole frame was received.") : DropsExplained();
    }

    private FrameReport Judge(FrameTicket ticket)
    {
        var report = receiver.Report;
        if (ticket.Reported != Damage.None && report.Damage != Damage.Gap)
        {
            report.Explain(ticket.Reported);
        }

        return report;
    }

    private void Drop(FrameTicket ticket, FrameReport report)
    {
        drops.Add();
        lastDamage = report.Damage;
        lastCulprit = report.Culprit;
        var node = DamageText.Culprit(report.Damage, report.Culprit, experiment);
        events.Add(ticket.Start, node, EventRow.DroppedPrefix + DamageNames.Name(report.Damage));
    }

    private LinkFailedException DropsExplained() =>
        DamageText.Failure(
            $"{drops.InARow} frames in a row were dropped", lastDamage, lastCulprit, experiment, receiver.DelaySpread.SpiltShare);
}
