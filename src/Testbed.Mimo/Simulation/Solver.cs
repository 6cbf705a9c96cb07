using System.Numerics.Tensors;
using Testbed.Mimo.Learning;
using Testbed.Mimo.Rates;
using Testbed.Mimo.Results;

namespace Testbed.Mimo.Simulation;

/// <summary>Runs a learner on matrices and scores it against the true channel.</summary>
internal sealed class Solver
{
    /// <summary>The certificate asked of each frame's capacity where the channel varies, in bit/s/Hz.</summary>
    private const double FrameTolerance = 1e-6;

    private readonly MatrixChannel channel;
    private readonly SolveOptions options;
    private readonly MatrixLoop loop;
    private readonly CapacitySolver capacity;
    private readonly List<Score> scores = [];
    private readonly double[] userRates;
    private double capacityTolerance;
    private string? error;

    private Solver(MatrixChannel channel, SolveOptions options)
    {
        this.channel = channel;
        this.options = options;
        var learner = options.CustomLearner ?? Learners.Create(options.Learner with { Horizon = options.Iterations }, channel.Layout);
        loop = new(channel, learner, options.Feedback, options.Learner.Seed);
        capacity = new(channel.Layout);
        userRates = new double[channel.Layout.Users];
    }

    /// <summary>An interrupt ends the run after the current iteration, with the result so far.</summary>
    public static SolveResult Run(MatrixChannel channel, SolveOptions options, CancellationToken interrupt = default) =>
        new Solver(channel, options).Run(interrupt);

    private SolveResult Run(CancellationToken interrupt)
    {
        var stoppedOn = Iterate(interrupt);
        var q = loop.Learner.Covariances;
        if (!channel.Varies)
        {
            loop.Calculator.UserRates(loop.Channels, q, userRates);
        }

        var warmUp = scores.Count > options.WarmUp ? options.WarmUp : 0;
        var wantsErgodic = channel.Varies && stoppedOn == "iterations";
        var ergodic = wantsErgodic ? ErgodicRates.Of(channel, warmUp, scores.Count, q, interrupt) : null;
        return new()
        {
            Options = options,
            StoppedOn = wantsErgodic && ergodic is null ? "interrupt" : stoppedOn,
            Error = error,
            Varies = channel.Varies,
            Scores = scores,
            Score = FinalScore(warmUp),
            CapacityTolerance = capacityTolerance,
            Covariances = q,
            UserRates = [.. userRates.Select(sum => sum / (channel.Varies ? scores.Count - warmUp : 1))],
            NashGap = loop.Calculator.NashGap(loop.Channels, q),
            DualityGap = loop.Calculator.DualityGap(loop.Channels, q),
            Guarantee = loop.Guarantee,
            Ergodic = ergodic,
        };
    }

    /// <summary>
    /// A custom learner may fail, or be interrupted in the middle of an update. The result is then that of the iterations
    /// before.
    /// </summary>
    private string Iterate(CancellationToken interrupt)
    {
        try
        {
            return channel.Varies ? RunVarying(interrupt) : RunStatic(interrupt);
        }
        catch (OperationCanceledException) when (interrupt.IsCancellationRequested)
        {
            return "interrupt";
        }
        catch (RunFailedException failure) when (options.CustomLearner is not null)
        {
            error = failure.Message;
            return "error";
        }
    }

    private Score FinalScore(int warmUp)
    {
        if (scores.Count == 0)
        {
            return new(double.NaN, double.NaN, double.NaN);
        }

        return channel.Varies ? Score.Mean(scores.Skip(warmUp)) : scores[^1];
    }

    private void Add(Score score)
    {
        scores.Add(score);
        options.Progress?.Invoke(scores.Count, score);
    }

    private string RunStatic(CancellationToken interrupt)
    {
        var benchmarks = Benchmarks(CapacitySolver.DefaultTolerance);
        string? stoppedOn = null;
        while (stoppedOn is null)
        {
            loop.Step();
            Add(benchmarks with { Rate = loop.LatestRate });
            stoppedOn = options.StopAtGap is { } gap && loop.Calculator.DualityGap(loop.Channels, loop.Learner.Covariances) <= gap
                ? "gap"
                : Stop(interrupt);
        }

        return stoppedOn;
    }

    private string RunVarying(CancellationToken interrupt)
    {
        var frameRates = new double[userRates.Length];
        string? stoppedOn = null;
        while (stoppedOn is null)
        {
            var rate = loop.Step();
            if (scores.Count == options.WarmUp)
            {
                Array.Clear(userRates);
            }

            Add(Benchmarks(FrameTolerance) with { Rate = rate });
            loop.Calculator.UserRates(loop.Channels, loop.Carried, frameRates);
            TensorPrimitives.Add<double>(userRates, frameRates, userRates);
            stoppedOn = Stop(interrupt);
        }

        return stoppedOn;
    }

    private string? Stop(CancellationToken interrupt)
    {
        if (scores.Count >= options.Iterations)
        {
            return "iterations";
        }

        return interrupt.IsCancellationRequested ? "interrupt" : null;
    }

    private Score Benchmarks(double tolerance)
    {
        var found = capacity.Solve(loop.Channels, tolerance);
        var uniform = loop.Calculator.UniformRate(loop.Channels);
        capacityTolerance = Math.Max(capacityTolerance, found.Gap);
        return new(double.NaN, uniform, Math.Max(found.Rate, uniform));
    }
}
