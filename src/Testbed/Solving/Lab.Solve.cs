using Testbed.Control.Output;
using Testbed.Mimo;
using Testbed.Mimo.Learning;
using Testbed.Mimo.Simulation;
using Testbed.Results;
using Testbed.Solving;

namespace Testbed;

public static partial class Lab
{
    private const double NotableCapacityTolerance = 1e-5;

    /// <summary>
    /// Runs a learner on channel matrices, with no radio or waveform. If it is cancelled or its learner fails, the summary says
    /// so.
    /// </summary>
    /// <exception cref="InputException">A setting, the channel file or the output is wrong, or the learner cannot be started.</exception>
    /// <exception cref="RunFailedException">The arithmetic broke down, as it can at a very high SNR.</exception>
    public static SolveSummary Solve(SolveRequest request, CancellationToken cancel = default)
    {
        ArgumentNullException.ThrowIfNull(request);
        var output = request.Output is null ? null : new SolveOutput(request.Output);
        using var log = new RunLog(request.Log);
        var seed = request.Seed ?? 1;
        var channel = SolveChannel.Open(request, seed, log.Warn);
        var options = SolveLearning.Read(request, channel, seed, log.Warn);
        if (request.Progress is { } progress)
        {
            var planned = options.Iterations;
            options = options with { Progress = (done, score) => progress(new(done, planned, score.Rate)) };
        }

        var result = request.Learner is { } learner
            ? SolveWith(learner, channel.Matrices, options, log, cancel)
            : Solver.Run(channel.Matrices, options, cancel);
        WarnOfShortfalls(result, log);
        var summary = SolveSummary.Of(result);
        if (request.Learner is { } custom)
        {
            summary = summary with { Algorithm = custom.Name, Step = null };
        }

        WarnOfLoss(summary, request, log);
        summary = summary with { Warnings = log.Warnings };
        return output?.Write(summary, request, channel, result.Covariances, log) ?? summary;
    }

    private static SolveResult SolveWith(
        LearnerSource source, MatrixChannel channel, SolveOptions options, RunLog log, CancellationToken cancel)
    {
        using var started = source.Start(log.Print, cancel);
        using var learner = new CheckedLearner(
            started.Source, new(channel.Layout, options.Feedback.Estimates, IsRealTime: false, log.Warn, cancel));
        learner.TakeAnswer();
        return Solver.Run(channel, options with { CustomLearner = learner }, cancel);
    }

    private static void WarnOfLoss(SolveSummary summary, SolveRequest request, RunLog log)
    {
        if (summary.Status != Outcomes.Completed || summary.Loss is not { } loss)
        {
            return;
        }

        var takesStep = request.Learner is null && Learners.TakesStep(summary.Algorithm!);
        string?[] remedies =
        [
            summary.Capacities is not null && summary.Algorithm != "mxl-track" ? "mxl-track" : null,
            request.PilotError > 0 ? "more --pilots" : null,
            request.Samples is not null ? "more --samples" : null,
            takesStep ? "a smaller --step" : null,
            summary.Capacities is null ? "more --iterations" : null,
        ];
        var advice = remedies.OfType<string>().Any() ? $" Try {string.Join(", or ", remedies.OfType<string>())}." : "";
        var outlook = summary.HasWorthwhileGain ? advice : " Uniform power is all but optimal on this channel, so there is nothing to gain.";
        log.Warn($"{summary.Algorithm} is doing worse than uniform power, by {loss:G3} bit/s/Hz.{outlook}");
    }

    private static void WarnOfShortfalls(SolveResult result, RunLog log)
    {
        if (result.StoppedOn == "iterations" && result.Options.StopAtGap is { } gap)
        {
            log.Warn($"the duality gap is still {result.DualityGap:G3} bit/s/Hz, above --gap {gap}. Raise --iterations.");
        }

        if (result.CapacityTolerance > NotableCapacityTolerance)
        {
            log.Warn($"the capacity is certified only to within {result.CapacityTolerance:G3} bit/s/Hz.");
        }
    }
}
