using Testbed.Air.Frames;
using Testbed.Air.Receiver;
using Testbed.Mimo;
using Testbed.Mimo.Rates;
using Testbed.Results;

namespace Testbed.Control.Scoring;

/// <summary>A copy of a finished frame, for the scoring thread. Records are reused.</summary>
internal sealed class FrameRecord(UplinkLayout layout)
{
    public int Number { get; private set; }

    public int Trial { get; private set; }

    public long Start { get; private set; }

    public int Lead { get; private set; }

    public Damage Damage { get; private set; }

    public bool IsSound => Damage == Damage.None;

    public double MeasuredRate { get; private set; }

    public int TransmitClipped { get; private set; }

    public int ReceiveClipped { get; private set; }

    public bool[] Present { get; } = new bool[layout.Users];

    public LinkReading[] Links { get; } = new LinkReading[layout.Users];

    public CovarianceProfile Carried { get; } = new(layout);

    /// <summary>The learner's covariances after this frame.</summary>
    public CovarianceProfile Learned { get; } = new(layout);

    /// <summary>This frame's whitened channel estimate.</summary>
    public ChannelSet Estimate { get; } = new(layout);

    /// <summary>The variance of each entry of <see cref="Estimate"/>.</summary>
    public double EstimateError { get; private set; }

    public static long Bytes(UplinkLayout layout) => 16L * layout.Tones.Count * layout.ReceiveAntennas * layout.TransmitAntennas;

    public void Fill(FrameTicket ticket, FrameReceiver receiver, CovarianceProfile learned)
    {
        var report = receiver.Report;
        Number = ticket.Number;
        Trial = ticket.Trial;
        Start = ticket.Start;
        Lead = ticket.Lead;
        TransmitClipped = ticket.TransmitClipped;
        Damage = report.Damage;
        MeasuredRate = report.MeasuredRate;
        ReceiveClipped = report.ReceiveClipped;
        ticket.Present.CopyTo(Present, 0);
        for (var user = 0; user < Links.Length; user++)
        {
            Links[user] = IsSound ? WholeLink(ticket.Links[user], report.Users[user]) : LinkReading.Unheard;
        }

        if (IsSound)
        {
            Carried.CopyFrom(ticket.Carried);
            Learned.CopyFrom(learned);
            Estimate.TryWhiten(receiver.Measurement);
            EstimateError = ChannelAverage.ErrorOf(receiver.Measurement);
        }
    }

    /// <summary>Marks a frame whose samples carried other covariances than those scored, as in a replay with another learner.</summary>
    public void ReplaceCarried(CovarianceProfile neverSent)
    {
        Carried.CopyFrom(neverSent);
        MeasuredRate = double.NaN;
    }

    private static LinkReading WholeLink(LinkCorrection applied, UserReading left) =>
        left.Heard ? new(applied.DelaySamples + left.DelaySamples, applied.CfoHz + left.CfoHz, left.SnrDb) : LinkReading.Unheard;
}
