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
    private const int Probes = 24;
    private const int MostProbes = 150;

    public static UserFeedback Run(Experiment experiment, Uplink uplink, ToneMap tones, ILogger log, CancellationToken cancel)
    {
        var (plan, corrections) = (uplink.Plan, uplink.Corrections);
        uplink.Downlink!.Start(tones);
        var feedback = new UserFeedback(uplink.Downlink, tones.Layout, plan.Pilots);
        Complex Stored(int antenna) => corrections.Reciprocity?[antenna] is { } ratio ? Complex.FromPolarCoordinates(ratio.Gain, ratio.PhaseRadians ?? 0) : 1;
        for (var row = 0; row < plan.ReceiveAntennas; row++)
        {
            Array.ForEach(feedback.Rows, rows => rows[row] = Stored(row) * corrections.Receive[row].Gain);
        }

        foreach (var (user, node) in experiment.Users.Index())
        {
            for (var column = plan.FirstColumn(user); column < plan.FirstColumn(user + 1); column++)
            {
                feedback.Columns[column] = Stored(plan.ReceiveAntennas + column) * Decibels.ToAmplitude(node.PowerDbfs - experiment.ReversePowerDbfs);
            }
        }

        if (corrections.Reciprocity is { } ratios)
        {
            Compare(experiment, uplink, tones, feedback, cancel).Correct(feedback, ratios, log);
        }
        else
        {
            log.Warning("TDD is running with no reciprocity calibration, so the users' gradients are wrong unless the chains are ideal. Run testbed calibrate, and set calibration.profile");
        }

        return feedback;
    }

    private static Mismatch Compare(Experiment experiment, Uplink uplink, ToneMap tones, UserFeedback feedback, CancellationToken cancel)
    {
        var mismatch = new Mismatch(experiment, tones.Layout);
        var receiver = new PilotReceiver(uplink.Plan, tones, uplink.Pilots, uplink.ReceiveChains);
        var (ticket, length) = (new FrameTicket(tones.Layout) { IsProbe = true }, uplink.Plan.ProbeSamples + uplink.Plan.ReverseSamples);
        for (var sent = 0; Array.FindIndex(mismatch.Probes, count => count < Probes) is var lacking and >= 0; sent++)
        {
            cancel.ThrowIfCancellationRequested();
            if (sent == MostProbes)
            {
                throw uplink.Links[lacking].IsLocked ? uplink.Downlink!.Unheard(lacking) : new($"User \"{experiment.Users[lacking].Name}\" was lost while TDD was starting. Check its link.");
            }

            uplink.CatchUp();
            ticket.Start = uplink.Schedule.Reserve(length);
            uplink.Send(ticket);
            receiver.Receive(uplink.Array, ticket);
            uplink.Downlink!.Receive(ticket);
            uplink.Reach(ticket.Start + length, [ticket]);
            uplink.Track(ticket, receiver.Report);
            if (receiver.Report.Damage == Damage.None && ticket.Reported == Damage.None)
            {
                ticket.Present.CopyTo(receiver.Measurement.Present, 0);
                receiver.Measurement.Refresh();
                mismatch.Add(receiver.Measurement, feedback.Form(receiver.Measurement));
            }
        }

        return mismatch;
    }
}
