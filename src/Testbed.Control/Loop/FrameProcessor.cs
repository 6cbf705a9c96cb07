using Testbed.Air.Frames;
using Testbed.Air.Receiver;
using Testbed.Control.Results;
using Testbed.Control.Scoring;
using Testbed.Control.Tdd;
using Testbed.Experiments;
using Testbed.Mimo;
using Testbed.Mimo.Algebra;
using Testbed.Mimo.Results;

namespace Testbed.Control.Loop;

/// <summary>What becomes of a received frame, on the air and in a replay alike: it is judged, learned from if sound, and handed on to be scored.</summary>
internal sealed class FrameProcessor(Experiment experiment, FrameReceiver receiver, ILearner learner, GuaranteeTracker guarantee, Scorekeeper scorekeeper, EventLog events)
{
    private (Damage Damage, int? Culprit) lastDamage;
    private long used;

    public FrameReceiver Receiver => receiver;

    public CovarianceProfile Covariances => learner.Covariances;

    /// <summary>Where set, the learner gets what the users work out for themselves, and not the receiver's channel estimates.</summary>
    public UserFeedback? Feedback { get; set; }

    public int DroppedInARow { get; private set; }

    /// <summary>Learns from the frame just received, unless it is damaged.</summary>
    public void Learn(FrameTicket ticket)
    {
        var report = receiver.Report;
        if (ticket.Reported != Damage.None && report.Damage != Damage.Gap)
        {
            report.Explain(ticket.Reported);
        }

        if (report.Damage != Damage.None)
        {
            (lastDamage, DroppedInARow) = ((report.Damage, report.Culprit), DroppedInARow + 1);
            events.Add(ticket.Start, DamageText.Culprit(report.Damage, report.Culprit, experiment), "dropped_" + DamageText.Name(report.Damage));
            return;
        }

        (used, DroppedInARow) = (used + 1, 0);
        receiver.Accept(ticket);
        var measurement = Feedback?.Form(receiver.Measurement) ?? receiver.Measurement;
        learner.Update(measurement);
        RequireFeasible(learner.Covariances);
        guarantee.Add(learner, measurement, report.MeasuredRate);
    }

    /// <summary>Hands the frame on to be scored. This can wait until the next frame is on its way.</summary>
    public void Publish(FrameTicket ticket, CovarianceProfile carried) => scorekeeper.Submit(ticket, carried, receiver, learner.Covariances);

    /// <summary>Fails a run that has nothing to show.</summary>
    public void RequireResult()
    {
        if (used == 0)
        {
            throw DroppedInARow == 0 ? new RunFailedException("No whole frame was received.") : Hopeless();
        }
    }

    public RunFailedException Hopeless() =>
        new($"{DroppedInARow} frames in a row were dropped: {DamageText.Explain(lastDamage.Damage, lastDamage.Culprit, experiment)}");

    // A learner may be anybody's code, and what it returns goes to a power amplifier.
    private void RequireFeasible(CovarianceProfile q)
    {
        const double Tolerance = 1e-6;
        for (var user = 0; user < q.Layout.Users; user++)
        {
            var (power, bounded) = (0.0, true);
            for (var subband = 0; subband < q.Layout.Subbands; subband++)
            {
                var trace = q[user, subband].View.Trace();
                bounded &= Math.Sqrt(q[user, subband].View.SquaredNorm()) <= trace + Tolerance;
                power += trace;
            }

            if (!bounded || !(power <= 1 + Tolerance))
            {
                throw new RunFailedException(
                    $"The learner gave user \"{experiment.Users[user].Name}\" an infeasible covariance (total power {power}). Each must be semidefinite, with traces that sum to at most 1.");
            }
        }
    }
}
