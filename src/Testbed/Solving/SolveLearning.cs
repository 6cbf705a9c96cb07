using Testbed.Mimo;
using Testbed.Mimo.Estimation;
using Testbed.Mimo.Learning;
using Testbed.Mimo.Simulation;

namespace Testbed.Solving;

/// <summary>The learner and the feedback that a <see cref="SolveRequest"/> describes.</summary>
internal static class SolveLearning
{
    private const int DefaultIterations = 100;

    public static SolveOptions Read(SolveRequest request, SolveChannel channel, long seed, Action<string> warn)
    {
        if (channel.Matrices.Varies)
        {
            Setting.Refuse(
                "needs a static channel, as a varying one has no optimum to settle on. Use --iterations.", ("--gap", request.Gap));
        }
        else
        {
            Setting.Refuse("is for a channel that varies. Remove it.", ("--warm-up", request.WarmUp));
        }

        var iterations = Setting.InRange("--iterations", request.Iterations, 1, Limits.SolveIterations)
            ?? Math.Min(channel.Times ?? DefaultIterations, Limits.SolveIterations);
        var options = new SolveOptions
        {
            Learner = ReadLearner(request, seed),
            Feedback = ReadFeedback(request, channel.Matrices.Layout.ReceiveAntennas),
            Iterations = iterations,
            StopAtGap = Setting.InRange("--gap", request.Gap, 0, 1e6),
            WarmUp = Setting.InRange("--warm-up", request.WarmUp, 0, iterations - 1) ?? 0,
        };
        if (HeldEntries(options, channel.Matrices.Layout) > Limits.SolveHeldEntries)
        {
            throw new InputException(
                $"This run would hold more than the limit of {Limits.SolveHeldEntries} matrix entries at once. "
                + "Lower --pilots, --lead, --max-delay or --subbands.");
        }

        if (iterations > channel.Times)
        {
            warn($"the file holds {channel.Times} matrices, so {iterations} iterations play it again from the start.");
        }

        WarnOfUnused(request, options, warn);
        return options;
    }

    private static void WarnOfUnused(SolveRequest request, SolveOptions options, Action<string> warn)
    {
        var algorithm = request.Learner is null ? options.Learner.Algorithm : "a learner of your own";
        var isRandom = request.ChannelFile is null || request.Samples is not null || request.PilotError > 0 || algorithm == "mxl-async";
        Unless(request.Learner is null, "--algorithm", request.Algorithm, $"the learner {request.Learner?.Name} replaces it");
        Unless(Learners.TakesStep(algorithm), "--step", request.Step, $"{algorithm} takes no step rule");
        Unless(algorithm == "mxl-async", "--max-delay", request.MaxDelay, "it is for mxl-async");
        Unless(algorithm == "mxl-track", "--track-steps", request.TrackSteps, "it is for mxl-track");
        Unless(request.Samples is not null, "--precision-factor", request.PrecisionFactor, "without --samples the precision is exact");
        Unless(request.PilotError > 0, "--pilots", request.Pilots, "without --pilot-error the channel is known exactly");
        Unless(isRandom, "--seed", request.Seed, "the channel is a file and the measurements are exact");

        void Unless(bool isUsed, string name, object? value, string reason)
        {
            if (!isUsed && value is not null)
            {
                warn($"{name} has no effect: {reason}.");
            }
        }
    }

    /// <summary>The channel estimates of one frame, and the covariances and gradients that wait out a delay.</summary>
    private static long HeldEntries(SolveOptions options, UplinkLayout layout)
    {
        long estimates = options.Feedback.Estimates;
        long profiles = options.Feedback.Lead + (options.Learner.Algorithm == "mxl-async" ? 2 * (options.Learner.MaxDelay + 1) : 0);
        var channelEntries = estimates * layout.Tones.Count * layout.ReceiveAntennas * layout.TransmitAntennas;
        return channelEntries + (profiles * layout.Subbands * layout.UserAntennas.Sum(size => size * size));
    }

    private static LearnerOptions ReadLearner(SolveRequest request, long seed)
    {
        var defaults = new LearnerOptions();
        var options = new LearnerOptions
        {
            Algorithm = Setting.Choice("--algorithm", request.Algorithm, Learners.Names) ?? defaults.Algorithm,
            Step = request.Step ?? defaults.Step,
            MaxDelay = Setting.InRange("--max-delay", request.MaxDelay, 0, Learners.LongestDelay) ?? defaults.MaxDelay,
            TrackSteps = Setting.InRange("--track-steps", request.TrackSteps, 1, Learners.MaxTrackSteps) ?? defaults.TrackSteps,
            Seed = seed,
        };
        StepRule.Parse(options.Step, "--step");
        return options;
    }

    private static FeedbackOptions ReadFeedback(SolveRequest request, int receiveAntennas)
    {
        var isPrinted = Setting.Choice("--precision-factor", request.PrecisionFactor, "complex", "printed") == "printed";
        var options = new FeedbackOptions
        {
            Samples = request.Samples,
            Factor = isPrinted ? PrecisionFactor.Printed : PrecisionFactor.Complex,
            Pilots = Setting.InRange("--pilots", request.Pilots, 1, Limits.SolvePilots) ?? new FeedbackOptions().Pilots,
            PilotError = Setting.InRange("--pilot-error", request.PilotError, 0, 100) ?? 0,
            Lead = Setting.InRange("--lead", request.Lead, 1, Limits.SolveLead) ?? 1,
        };
        var fewest = PrecisionEstimator.FewestSamples(receiveAntennas);
        if (options.Samples < fewest)
        {
            throw new InputException(
                $"--samples: {options.Samples} samples are too few to estimate the precision of {receiveAntennas} receive antennas. "
                + $"Take at least {fewest}.");
        }

        if (options is { Pilots: 1, PilotError: > 0 })
        {
            throw new InputException("--pilots: an unbiased gradient needs two independent estimates of a noisy channel. Take at least 2.");
        }

        return options;
    }
}
