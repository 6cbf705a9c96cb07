using Testbed.Air.Frames;
using Testbed.Air.Receiver;
using Testbed.Mimo;
using Testbed.Mimo.Rates;

namespace Testbed.Control.Scoring;

/// <summary>A copy of a finished frame, for the scoring thread. Records are reused.</summary>
internal sealed class FrameRecord(UplinkLayout layout)
{
    public int Number { get; private set; }

    public long Start { get; private set; }

    public int Lead { get; private set; }

    public Damage Damage { get; private set; }

    public double MeasuredRate { get; private set; }

    public int TransmitClipped { get; private set; }

    public int ReceiveClipped { get; private set; }

    public bool[] Present { get; } = new bool[layout.Users];

    /// <summary>Each user's whole delay and carrier offset: the correction it applied plus what was left. NaN where unheard.</summary>
    public (double DelaySamples, double CfoHz, double SnrDb)[] Links { get; } = new (double, double, double)[layout.Users];

    public CovarianceProfile Carried { get; } = new(layout);

    /// <summary>The learner's covariances after this frame.</summary>
    public CovarianceProfile Learned { get; } = new(layout);

    /// <summary>This frame's whitened channel estimate.</summary>
    public ChannelSet Estimate { get; } = new(layout);

    /// <summary>The variance of each entry of <see cref="Estimate"/>.</summary>
    public double EstimateError { get; private set; }

    public void Fill(FrameTicket ticket, CovarianceProfile carried, FrameReceiver receiver, CovarianceProfile learned)
    {
        var report = receiver.Report;
        (Number, Start, Lead, TransmitClipped) = (ticket.Number, ticket.Start, ticket.Lead, ticket.TransmitClipped);
        (Damage, MeasuredRate, ReceiveClipped) = (report.Damage, report.MeasuredRate, report.ReceiveClipped);
        ticket.Present.CopyTo(Present, 0);
        for (var user = 0; user < Links.Length; user++)
        {
            var (applied, left) = (ticket.Links[user], report.Users[user]);
            Links[user] = Damage == Damage.None && left.Heard
                ? (applied.DelaySamples + left.DelaySamples, applied.CfoHz + left.CfoHz, left.SnrDb)
                : (double.NaN, double.NaN, double.NaN);
        }

        if (Damage == Damage.None)
        {
            Carried.CopyFrom(carried);
            Learned.CopyFrom(learned);
            Estimate.TryWhiten(receiver.Measurement);
            EstimateError = ChannelAverage.ErrorOf(receiver.Measurement);
        }
    }
}
