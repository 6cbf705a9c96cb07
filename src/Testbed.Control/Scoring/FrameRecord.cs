using Testbed.Air.Frames;
using Testbed.Air.Receiver;
using Testbed.Mimo;
using Testbed.Mimo.Rates;
using Testbed.Results;

namespace Testbed.Control.Scoring;

/// <summary>A copy of a finished frame, for the scoring thread. Records are reused.</summary>
internal sealed class FrameRecord(FramePlan plan, ToneMap tones)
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

    public bool[] Present { get; } = new bool[plan.Users];

    /// <summary>The users whose channel was measured in this frame, and not kept from an earlier one.</summary>
    public bool[] IsFresh { get; } = new bool[plan.Users];

    public LinkReading[] Links { get; } = new LinkReading[plan.Users];

    public ReceivedFrame Received { get; } = new(plan, tones);

    /// <summary>What the data symbols carried, where <see cref="HasCodewords"/>.</summary>
    public IqBuffer Codewords { get; } = new(plan.TransmitAntennas, plan.DataSymbols * plan.ActiveSubcarriers);

    public bool HasCodewords { get; private set; }

    public CovarianceProfile Carried { get; } = new(tones.Layout);

    /// <summary>The learner's covariances after this frame.</summary>
    public CovarianceProfile Learned { get; } = new(tones.Layout);

    /// <summary>This frame's whitened channel estimate.</summary>
    public ChannelSet Estimate { get; } = new(tones.Layout);

    /// <summary>The variance of each entry of <see cref="Estimate"/>.</summary>
    public double EstimateError { get; private set; }

    /// <summary>About how much memory a record takes: its channels, and its received and sent symbols.</summary>
    public static long Bytes(FramePlan plan)
    {
        var links = (long)plan.ReceiveAntennas * plan.TransmitAntennas;
        var rows = (long)(plan.ReceiveAntennas + plan.TransmitAntennas) * plan.DataSymbols;
        return 8 * (links + rows) * plan.ActiveSubcarriers;
    }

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
            IsFresh[user] = Present[user] && Links[user].IsHeard;
        }

        HasCodewords = IsSound && ticket.HasCodewords;
        if (HasCodewords)
        {
            receiver.CopyTo(Received);
            ticket.Codewords.All.CopyTo(Codewords.All);
        }

        if (IsSound)
        {
            Carried.CopyFrom(ticket.Carried);
            Learned.CopyFrom(learned);
            Estimate.TryWhiten(receiver.Measurement);
            EstimateError = ChannelAverage.ErrorOf(receiver.Measurement);
            RemoveFittedNoise(report);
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

    private void RemoveFittedNoise(FrameReport report)
    {
        for (var user = 0; user < plan.Users; user++)
        {
            var fitted = report.Users[user].FittedParameters * EstimateError / 2;
            var energy = Estimate.Energy(user);
            if (energy > fitted)
            {
                Estimate.Scale(user, Math.Sqrt(1 - (fitted / energy)));
            }
        }
    }
}
