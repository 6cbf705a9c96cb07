using System.Numerics;
using Serilog;
using Testbed.Air.Frames;
using Testbed.Air.Receiver;
using Testbed.Control.Links;
using Testbed.Experiments;

namespace Testbed.Control.Tdd;

/// <summary>Brings TDD up once the users are in lock: the downlink, the stored reciprocity factors, and what those cannot hold.</summary>
internal static class TddStart
{
    private const int ProbesPerUser = 24;

    public static UserFeedback Run(Experiment experiment, Uplink uplink, ToneMap tones, ILogger log, CancellationToken cancel)
    {
        uplink.Downlink!.Start(tones);
        var feedback = new UserFeedback(uplink.Downlink, tones.Layout, uplink.Plan.Pilots);
        ApplyStored(feedback, experiment, uplink);
        if (uplink.Corrections.Reciprocity is { } ratios)
        {
            Compare(experiment, uplink, tones, feedback, cancel).Correct(feedback, ratios, log);
        }
        else
        {
            log.Warning("TDD is running with no reciprocity calibration, so the users' gradients are wrong unless the chains are ideal. "
                + "Run testbed calibrate, and set calibration.profile");
        }

        return feedback;
    }

    private static void ApplyStored(UserFeedback feedback, Experiment experiment, Uplink uplink)
    {
        var plan = uplink.Plan;
        var corrections = uplink.Corrections;
        Complex Stored(int antenna) =>
            corrections.Reciprocity?[antenna] is { } ratio ? Complex.FromPolarCoordinates(ratio.Gain, ratio.PhaseRadians ?? 0) : 1;
        foreach (var rows in feedback.Rows)
        {
            for (var row = 0; row < plan.ReceiveAntennas; row++)
            {
                rows[row] = Stored(row) * corrections.Receive[row].Gain;
            }
        }

        foreach (var (user, node) in experiment.Users.Index())
        {
            var powerRatio = Decibels.ToAmplitude(node.PowerDbfs - experiment.ReversePowerDbfs);
            for (var column = plan.FirstColumn(user); column < plan.FirstColumn(user + 1); column++)
            {
                feedback.Columns[column] = Stored(plan.ReceiveAntennas + column) * powerRatio;
            }
        }
    }

    private static Mismatch Compare(Experiment experiment, Uplink uplink, ToneMap tones, UserFeedback feedback, CancellationToken cancel)
    {
        var mismatch = new Mismatch(experiment, tones.Layout);
        var receiver = new PilotReceiver(uplink.Plan, tones, uplink.Pilots, uplink.ReceiveChains);
        var probe = new FrameTicket(tones.Layout) { IsProbe = true };
        var setbacks = uplink.Exchange.Setbacks;
        while (Array.FindIndex(mismatch.Probes, count => count < ProbesPerUser) is var lacking and >= 0)
        {
            cancel.ThrowIfCancellationRequested();
            if (setbacks.AreTooMany)
            {
                throw Failure(uplink, lacking);
            }

            var heardBefore = mismatch.Probes[lacking];
            if (uplink.Probe(probe, receiver) == Damage.None)
            {
                for (var user = 0; user < probe.Present.Length; user++)
                {
                    // Both directions must be measured now, or a moving channel would pass for a mismatch.
                    var isFresh = !receiver.IsHeld(user) && !uplink.Downlink!.Users[user].IsHeld;
                    receiver.Measurement.Present[user] = probe.Present[user] && isFresh;
                }

                receiver.Measurement.Refresh();
                mismatch.Add(receiver.Measurement, feedback.Form(receiver.Measurement));
            }

            if (mismatch.Probes[lacking] > heardBefore)
            {
                setbacks.Clear();
            }
            else
            {
                setbacks.Add();
            }
        }

        return mismatch;
    }

    private static RunFailedException Failure(Uplink uplink, int user)
    {
        var link = uplink.Links[user];
        return link.IsLocked
            ? uplink.Downlink!.Unheard(user)
            : new($"User \"{link.Node.Name}\" was lost while TDD was starting. Check its link.");
    }
}
