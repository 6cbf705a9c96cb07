using System.Numerics.Tensors;
using Serilog;
using Testbed.Air.Frames;
using Testbed.Mimo;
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
    private readonly ChannelAtData moving;

    // The error's effect depends on the covariances, so each trial has its own.
    private readonly EstimationEffect[] estimation;
    private readonly CapacitySolver solver;
    private readonly RateCalculator rates;
    private Benchmarks? fixedBenchmarks;
    private bool hasTruth;
    private bool hasWarned;

    public ChannelScorer(FramePlan plan, ToneMap measuredTones, int trials, IChannelTruth? truth, ILogger log)
    {
        this.plan = plan;
        this.truth = truth;
        this.log = log;
        tones = truth is null ? measuredTones : new(plan, truth.IsFlat ? 1 : plan.ActiveSubcarriers);
        Measured = new(measuredTones.Layout);
        moving = new(plan, measuredTones.Layout);
        estimation = [.. Enumerable.Range(0, trials).Select(_ => new EstimationEffect(measuredTones.Layout))];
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

    /// <summary>How far the available gain in the frames' scores may be off: by what was corrected for estimation error.</summary>
    public double FrameGainError => Math.Abs(estimation[0].Bias.AvailableGain) / 2;

    /// <summary>The error over the signal in one frame's estimate; 0 where the truth is scored on.</summary>
    public double FrameErrorShare => truth is null ? Measured.ErrorShare : 0;

    /// <summary>Takes in a sound frame's channel.</summary>
    public void Observe(FrameRecord frame) => Measured.Add(frame.Estimate, frame.IsFresh, frame.EstimateError);

    /// <summary>Scores the frame last observed. The <paramref name="next"/> one is null at the end of the run.</summary>
    public Score Score(FrameRecord frame, FrameRecord? next)
    {
        // An average lags a moving channel, and would flatter covariances that lag it too.
        if (truth is null && Measured.Varies)
        {
            return ScoreOnEstimate(frame, next);
        }

        if (truth is not null && (truth.Varies || !hasTruth))
        {
            var middleOfData = plan.FirstDataSymbol + (plan.DataSymbols / 2);
            FetchTruth(truth, frame.Start + (middleOfData * plan.SymbolSamples));
        }

        var channels = Only(frame.Present);
        var isFixed = truth is { Varies: false } && channels == whole;
        var benchmarks = isFixed ? fixedBenchmarks ??= Solve(whole, CapacitySolver.DefaultTolerance) : Solve(channels, FrameTolerance);
        return Score(channels, frame.Carried, benchmarks);
    }

    /// <summary>Scores final covariances on the last true channel, or on the measured average, for the users who are on the air.</summary>
    public FinalScore ScoreFinal(CovarianceProfile q, bool[] onAir)
    {
        var channels = Only(onAir);
        var userRates = new double[plan.Users];
        rates.UserRates(channels, q, userRates);
        var score = new Score(
            rates.SumRate(channels, q), rates.UniformRate(channels), new CapacitySolver(tones.Layout).Solve(channels).Rate);
        double[] errors = [.. Measured.Errors.Select((error, user) => onAir[user] ? error : 0)];
        return new(score, userRates, truth is null ? estimation[0].GainError(channels, errors, q, score) : 0)
        {
            NashGap = rates.NashGap(channels, q),
            DualityGap = rates.DualityGap(channels, q),
        };
    }

    private Score ScoreOnEstimate(FrameRecord frame, FrameRecord? next)
    {
        moving.Set(frame, next);
        var biased = Score(moving.Channels, frame.Carried, Solve(moving.Channels, FrameTolerance));
        estimation[frame.Trial].Observe(moving.Channels, moving.Errors, frame.Carried, biased);
        var score = biased - estimation[frame.Trial].Bias;
        TensorPrimitives.Multiply<double>(UserRates, biased.Rate > 0 ? score.Rate / biased.Rate : 1, UserRates);
        return score;
    }

    private Score Score(ChannelSet channels, CovarianceProfile carried, Benchmarks benchmarks)
    {
        var rate = rates.SumRate(channels, carried);
        rates.UserRates(channels, carried, UserRates);
        return new(rate, benchmarks.UniformRate, CapacityBeside(rate, benchmarks.Capacity));
    }

    private Benchmarks Solve(ChannelSet channels, double tolerance) => new(rates.UniformRate(channels), solver.Solve(channels, tolerance));

    /// <summary>
    /// A rate within the certificate is a better lower bound than the solver's own. One above it is an error, and is
    /// left to show.
    /// </summary>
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
            log.Warning(
                "A frame scored {Rate} bit/s/Hz, above its certified capacity of {Capacity}, so the scores cannot be trusted",
                rate,
                capacity.Rate);
        }

        return capacity.Rate;
    }

    private void FetchTruth(IChannelTruth source, long time)
    {
        hasTruth = true;
        for (var tone = 0; tone < tones.Count; tone++)
        {
            source.Channel(time, plan.FrequencyHz(tones.First(tone)), whole[tone]);
        }
    }

    /// <summary>Covariances are held against what the users who were on the air could have reached.</summary>
    private ChannelSet Only(bool[] users)
    {
        if (!users.AsSpan().Contains(false))
        {
            return whole;
        }

        present.CopyFrom(whole);
        for (var user = 0; user < users.Length; user++)
        {
            present.Scale(user, users[user] ? 1 : 0);
        }

        return present;
    }

    private readonly record struct Benchmarks(double UniformRate, Capacity Capacity);
}
