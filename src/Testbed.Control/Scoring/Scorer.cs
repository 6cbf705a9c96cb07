using Testbed.Air.Frames;
using Testbed.Mimo;
using Testbed.Mimo.Algebra;
using Testbed.Mimo.Rates;
using Testbed.Mimo.Results;

namespace Testbed.Control.Scoring;

/// <summary>Scores the covariances that each frame carried: on the true channel where a simulator has one, or else on the channel as measured.</summary>
internal sealed class Scorer
{
    private const double FrameTolerance = 1e-3;
    private readonly FramePlan plan;
    private readonly IChannelTruth? truth;
    private readonly ToneMap tones;
    private readonly ChannelSet whole;
    private readonly ChannelSet present;
    private readonly CapacitySolver solver;
    private readonly double[] userSums;
    private Score sums;
    private long scored;
    private (double Uniform, double Capacity)? fixedBounds;

    public Scorer(FramePlan plan, ToneMap measuredTones, IChannelTruth? truth)
    {
        (this.plan, this.truth) = (plan, truth);
        tones = truth is null ? measuredTones : new(plan, truth.IsFlat ? 1 : plan.ActiveSubcarriers);
        Measured = new(measuredTones.Layout);
        whole = truth is null ? Measured.Channels : new(tones.Layout);
        (present, Rates, solver) = (new(tones.Layout), new(tones.Layout), new(tones.Layout));
        (UserRates, userSums) = (new double[plan.Users], new double[plan.Users]);
    }

    public ChannelAverage Measured { get; }

    public RateCalculator Rates { get; }

    /// <summary>The true channel of the last frame, or the measured average.</summary>
    public ChannelSet Channels => whole;

    /// <summary>The last scored frame's single-user-decoding rates.</summary>
    public double[] UserRates { get; }

    public bool Varies => truth?.Varies ?? Measured.Varies;

    /// <summary>The means over the scored frames.</summary>
    public Score Mean => sums / scored;

    public Score Last { get; private set; }

    public double[] MeanUserRates => [.. userSums.Select(sum => sum / scored)];

    public bool HasScored => scored > 0;

    /// <summary>Takes in a sound frame. With <paramref name="hurried"/> it is only averaged, and gets no score.</summary>
    public Score? Add(FrameRecord frame, bool hurried)
    {
        Measured.Add(frame.Estimate, frame.Present, frame.EstimateError);
        if (hurried && scored > 0)
        {
            return null;
        }

        if (truth is not null && (truth.Varies || scored == 0))
        {
            FetchTruth(truth, frame.Start + ((plan.FirstDataSymbol + (plan.DataSymbols / 2)) * plan.SymbolSamples));
        }

        // An average lags a moving channel, and would flatter covariances that lag it too.
        var channels = truth is null && Measured.Varies ? frame.Estimate : frame.Present.AsSpan().Contains(false) ? Without(frame.Present) : whole;
        var (uniform, capacity) = truth is { Varies: false } && channels == whole
            ? fixedBounds ??= (Rates.UniformRate(whole), solver.Solve(whole).Rate)
            : (Rates.UniformRate(channels), solver.Solve(channels, FrameTolerance).Rate);
        var rate = Rates.SumRate(channels, frame.Carried);
        Last = new(rate, uniform, Math.Max(capacity, rate));
        Rates.UserRates(channels, frame.Carried, UserRates);
        for (var user = 0; user < userSums.Length; user++)
        {
            userSums[user] += UserRates[user];
        }

        (sums, scored) = (sums + Last, scored + 1);
        return Last;
    }

    private void FetchTruth(IChannelTruth source, long time)
    {
        for (var tone = 0; tone < tones.Count; tone++)
        {
            source.Channel(time, plan.FrequencyHz(tones.First(tone)), whole[tone]);
        }
    }

    /// <summary>A frame is held against what the users who were in it could have reached.</summary>
    private ChannelSet Without(bool[] users)
    {
        present.CopyFrom(whole);
        for (var user = 0; user < users.Length; user++)
        {
            for (var tone = 0; tone < tones.Count && !users[user]; tone++)
            {
                present[tone].View.ColumnBlock(plan.FirstColumn(user), plan.UserAntennas[user]).Scale(0);
            }
        }

        return present;
    }
}
