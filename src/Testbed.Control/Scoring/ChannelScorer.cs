using Serilog;
using Testbed.Air.Frames;
using Testbed.Mimo;
using Testbed.Mimo.Algebra;
using Testbed.Mimo.Rates;
using Testbed.Mimo.Results;

namespace Testbed.Control.Scoring;

/// <summary>Scores the covariances that each frame carried: on a simulator's true channel, or else on the channel as measured.</summary>
internal sealed class ChannelScorer
{
    /// <summary>The certificate asked of each frame's capacity, in bit/s/Hz.</summary>
    private const double FrameTolerance = 1e-3;

    /// <summary>The share of capacity by which a rate may pass the certificate. The power check allows as much.</summary>
    private const double Rounding = 1e-5;
    private readonly FramePlan plan;
    private readonly IChannelTruth? truth;
    private readonly ILogger log;
    private readonly ToneMap tones;
    private readonly ChannelSet whole;
    private readonly ChannelSet present;
    private readonly CapacitySolver solver;
    private readonly RateCalculator rates;
    private Benchmarks? fixedBenchmarks;
    private bool hasTruth;
    private bool hasWarned;

    public ChannelScorer(FramePlan plan, ToneMap measuredTones, IChannelTruth? truth, ILogger log)
    {
        this.plan = plan;
        this.truth = truth;
        this.log = log;
        tones = truth is null ? measuredTones : new(plan, truth.IsFlat ? 1 : plan.ActiveSubcarriers);
        Measured = new(measuredTones.Layout);
        whole = truth is null ? Measured.Channels : new(tones.Layout);
        present = new(tones.Layout);
        rates = new(tones.Layout);
        solver = new(tones.Layout);
        UserRates = new double[plan.Users];
    }

    public ChannelAverage Measured { get; }

    /// <summary>The last scored frame's single-user-decoding rates.</summary>
    public double[] UserRates { get; }

    public bool Varies => truth?.Varies ?? Measured.Varies;

    /// <summary>Takes in a sound frame's channel.</summary>
    public void Observe(FrameRecord frame) => Measured.Add(frame.Estimate, frame.Present, frame.EstimateError);

    /// <summary>Scores the frame last observed.</summary>
    public Score Score(FrameRecord frame)
    {
        var channels = ChannelOf(frame);
        var isFixed = truth is { Varies: false } && channels == whole;
        var benchmarks = isFixed ? fixedBenchmarks ??= Solve(whole, CapacitySolver.DefaultTolerance) : Solve(channels, FrameTolerance);
        var rate = rates.SumRate(channels, frame.Carried);
        rates.UserRates(channels, frame.Carried, UserRates);
        return new(rate, benchmarks.UniformRate, CapacityBeside(rate, benchmarks.Capacity));
    }

    /// <summary>Scores final covariances on the last true channel, or on the measured average.</summary>
    public FinalScore ScoreFinal(CovarianceProfile q)
    {
        var userRates = new double[plan.Users];
        rates.UserRates(whole, q, userRates);
        var score = new Score(rates.SumRate(whole, q), rates.UniformRate(whole), new CapacitySolver(whole.Layout).Solve(whole).Rate);
        return new(score, userRates) { NashGap = rates.NashGap(whole, q), DualityGap = rates.DualityGap(whole, q) };
    }

    private Benchmarks Solve(ChannelSet channels, double tolerance) => new(rates.UniformRate(channels), solver.Solve(channels, tolerance));

    /// <summary>A rate within the certificate is a better lower bound than the solver's own. One above it is an error, and is left to show.</summary>
    private double CapacityBeside(double rate, Capacity capacity)
    {
        var upperBound = (capacity.Rate + capacity.Gap) * (1 + Rounding);
        if (rate <= upperBound)
        {
            return Math.Max(capacity.Rate, rate);
        }

        if (!hasWarned)
        {
            hasWarned = true;
            log.Warning("A frame scored {Rate} bit/s/Hz, above its certified capacity of {Capacity}, so the scores cannot be trusted", rate, capacity.Rate);
        }

        return capacity.Rate;
    }

    private ChannelSet ChannelOf(FrameRecord frame)
    {
        // An average lags a moving channel, and would flatter covariances that lag it too.
        if (truth is null && Measured.Varies)
        {
            return frame.Estimate;
        }

        if (truth is not null && (truth.Varies || !hasTruth))
        {
            var middleOfData = plan.FirstDataSymbol + (plan.DataSymbols / 2);
            FetchTruth(truth, frame.Start + (middleOfData * plan.SymbolSamples));
        }

        return frame.Present.AsSpan().Contains(false) ? Only(frame.Present) : whole;
    }

    private void FetchTruth(IChannelTruth source, long time)
    {
        hasTruth = true;
        for (var tone = 0; tone < tones.Count; tone++)
        {
            source.Channel(time, plan.FrequencyHz(tones.First(tone)), whole[tone]);
        }
    }

    /// <summary>A frame is held against what the users who were in it could have reached.</summary>
    private ChannelSet Only(bool[] users)
    {
        present.CopyFrom(whole);
        for (var user = 0; user < users.Length; user++)
        {
            for (var tone = 0; tone < tones.Count && !users[user]; tone++)
            {
                tones.Layout.Columns(present[tone], user).Scale(0);
            }
        }

        return present;
    }

    private readonly record struct Benchmarks(double UniformRate, Capacity Capacity);
}

/// <summary>A run's headline rates. The gaps are for final covariances on a channel that does not vary.</summary>
internal sealed record FinalScore(Score Score, double[] UserRates)
{
    public double? NashGap { get; init; }

    public double? DualityGap { get; init; }
}
