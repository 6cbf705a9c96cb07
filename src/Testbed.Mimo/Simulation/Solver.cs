using System.Numerics.Tensors;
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

    private Solver(MatrixChannel channel, SolveOptions options)
    {
        (this.channel, this.options) = (channel, options);
        loop = new(channel, options.Learner with { Horizon = options.Iterations }, options.Feedback);
        capacity = new(channel.Layout);
        userRates = new double[channel.Layout.Users];
    }

    /// <summary>An interrupt ends the run after the current iteration, with the result so far.</summary>
    public static SolveResult Run(MatrixChannel channel, SolveOptions options, CancellationToken interrupt = default) => new Solver(channel, options).Run(interrupt);

    private SolveResult Run(CancellationToken interrupt)
    {
        var stoppedOn = channel.Varies ? RunVarying(interrupt) : RunStatic(interrupt);
        var q = loop.Learner.Covariances;
        var warmUp = scores.Count > options.WarmUp ? options.WarmUp : 0;
        var ergodic = channel.Varies && stoppedOn != "interrupt" ? ErgodicRates.Of(channel, warmUp, scores.Count, q, interrupt) : null;
        return new()
        {
            Options = options,
            StoppedOn = channel.Varies && ergodic is null ? "interrupt" : stoppedOn,
            Varies = channel.Varies,
            Scores = scores,
            Score = channel.Varies ? Score.Mean(scores.Skip(warmUp)) : scores[^1],
            CapacityTolerance = capacityTolerance,
            Covariances = q,
            UserRates = [.. userRates.Select(sum => sum / (channel.Varies ? scores.Count - warmUp : 1))],
            NashGap = loop.Calculator.NashGap(loop.Channels, q),
            DualityGap = loop.Calculator.DualityGap(loop.Channels, q),
            Guarantee = loop.Guarantee,
            Ergodic = ergodic,
        };
    }

    private string RunStatic(CancellationToken interrupt)
    {
        var benchmarks = Benchmarks(CapacitySolver.DefaultTolerance);
        string? stoppedOn = null;
        while (stoppedOn is null)
        {
            loop.Step();
            scores.Add(benchmarks with { Rate = loop.LatestRate });
            stoppedOn = options.StopAtGap is { } gap && loop.Calculator.DualityGap(loop.Channels, loop.Learner.Covariances) <= gap ? "gap" : Stop(interrupt);
        }

        loop.Calculator.UserRates(loop.Channels, loop.Learner.Covariances, userRates);
        return stoppedOn;
    }

    private string RunVarying(CancellationToken interrupt)
    {
        var frameRates = new double[userRates.Length];
        string? stoppedOn = null;
        while (stoppedOn is null)
        {
            if (scores.Count == options.WarmUp)
            {
                Array.Clear(userRates);
            }

            var rate = loop.Step();
            scores.Add(Benchmarks(FrameTolerance) with { Rate = rate });
            loop.Calculator.UserRates(loop.Channels, loop.Carried, frameRates);
            TensorPrimitives.Add<double>(userRates, frameRates, userRates);
            stoppedOn = Stop(interrupt);
        }

        return stoppedOn;
    }

    private string? Stop(CancellationToken interrupt) => scores.Count >= options.Iterations ? "iterations" : interrupt.IsCancellationRequested ? "interrupt" : null;

    private Score Benchmarks(double tolerance)
    {
        var found = capacity.Solve(loop.Channels, tolerance);
        var uniform = loop.Calculator.UniformRate(loop.Channels);
        capacityTolerance = Math.Max(capacityTolerance, found.Gap);
        return new(double.NaN, uniform, Math.Max(found.Rate, uniform));
    }
}
