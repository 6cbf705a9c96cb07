using System.CommandLine;
using Testbed.Mimo;
using Testbed.Mimo.Estimation;
using Testbed.Mimo.Learning;
using Testbed.Mimo.Simulation;

namespace Testbed.Cli.Options;

/// <summary>The options of testbed solve that describe the learner and its feedback.</summary>
internal sealed class SolveLearningOptions
{
    private readonly Option<string?> algorithm = NumberOptions.Create("--algorithm", "NAME", $"{string.Join(", ", Learners.Names)}. Default mxl.");
    private readonly Option<string?> iterations = NumberOptions.Create("--iterations", "N", "Updates to run. Default 100, or the length of the file's time axis.");
    private readonly Option<string?> step = NumberOptions.Create("--step", "RULE", $"{StepRule.Forms}. Default auto.");
    private readonly Option<string?> gap = NumberOptions.Create("--gap", "BITS", "Stop early once the duality gap is this small, in bit/s/Hz.");
    private readonly Option<string?> warmUp = NumberOptions.Create("--warm-up", "N", "First frames of a varying channel to leave out of the means. Default 0.");
    private readonly Option<string?> samples = NumberOptions.Create("--samples", "S", "Received vectors behind each precision estimate. Default: exact.");
    private readonly Option<string?> factor = NumberOptions.Create("--precision-factor", "NAME", "complex, (S-N)/S, or the paper's printed, (S-N-1)/S. Default complex.");
    private readonly Option<string?> pilots = NumberOptions.Create("--pilots", "S", "Channel estimates in each frame. Default 4.");
    private readonly Option<string?> pilotError = NumberOptions.Create("--pilot-error", "ETA", "The relative error of each, such as 0.1. Default: exact.");
    private readonly Option<string?> lead = NumberOptions.Create("--lead", "N", "Frames from a measurement until its answer is used. Default 1.");
    private readonly Option<string?> maxDelay = NumberOptions.Create("--max-delay", "N", $"mxl-async: the longest random feedback delay, in updates. Default {new LearnerOptions().MaxDelay}.");
    private readonly Option<string?> trackSteps = NumberOptions.Create("--track-steps", "N", $"mxl-track: steps per frame. Default {new LearnerOptions().TrackSteps}.");

    public void AddTo(Command command) =>
        Array.ForEach([algorithm, iterations, step, gap, warmUp, samples, factor, pilots, pilotError, lead, maxDelay, trackSteps], command.Add);

    public SolveOptions Read(ParseResult parsed, MatrixChannel channel, int? times, long seed)
    {
        parsed.Refuse(
            channel.Varies ? "needs a static channel, as a varying one has no optimum to settle on. Use --iterations." : "is for a channel that varies. Remove it.",
            channel.Varies ? gap : warmUp);
        var count = parsed.Integer(iterations, 1, Limits.SolveIterations) ?? Math.Min(times ?? 100, Limits.SolveIterations);
        var options = new SolveOptions
        {
            Learner = ReadLearner(parsed, seed),
            Feedback = ReadFeedback(parsed, channel.Layout.ReceiveAntennas),
            Iterations = count,
            StopAtGap = parsed.Number(gap, 0, 1e6),
            WarmUp = parsed.Integer(warmUp, 0, count - 1) ?? 0,
        };
        return HeldEntries(options, channel.Layout) <= Limits.SolveHeldEntries
            ? options
            : throw new InputException($"This run would hold more than the limit of {Limits.SolveHeldEntries} matrix entries at once. Lower --pilots, --lead, --max-delay or --subbands.");
    }

    /// <summary>The channel estimates of one frame, and the covariances and gradients that wait out a delay.</summary>
    private static long HeldEntries(SolveOptions options, UplinkLayout layout)
    {
        long estimates = options.Feedback.PilotError > 0 ? options.Feedback.Pilots : 1;
        long profiles = options.Feedback.Lead + (options.Learner.Algorithm == "mxl-async" ? 2 * (options.Learner.MaxDelay + 1) : 0);
        return (estimates * layout.Tones.Count * layout.ReceiveAntennas * layout.TransmitAntennas) + (profiles * layout.Subbands * layout.UserAntennas.Sum(size => size * size));
    }

    private LearnerOptions ReadLearner(ParseResult parsed, long seed)
    {
        var defaults = new LearnerOptions();
        var options = new LearnerOptions
        {
            Algorithm = parsed.Choice(algorithm, Learners.Names) ?? defaults.Algorithm,
            Step = parsed.GetValue(step) ?? defaults.Step,
            MaxDelay = parsed.Integer(maxDelay, 0, Learners.LongestDelay) ?? defaults.MaxDelay,
            TrackSteps = parsed.Integer(trackSteps, 1, Learners.MostTrackSteps) ?? defaults.TrackSteps,
            Seed = seed,
        };
        StepRule.Parse(options.Step, step.Name);
        return options;
    }

    private FeedbackOptions ReadFeedback(ParseResult parsed, int receiveAntennas)
    {
        var options = new FeedbackOptions
        {
            Samples = parsed.Integer(samples, 0, int.MaxValue),
            Factor = parsed.Choice(factor, "complex", "printed") == "printed" ? PrecisionFactor.Printed : PrecisionFactor.Complex,
            Pilots = parsed.Integer(pilots, 1, Limits.SolvePilots) ?? new FeedbackOptions().Pilots,
            PilotError = parsed.Number(pilotError, 0, 100) ?? 0,
            Lead = parsed.Integer(lead, 1, Limits.SolveLead) ?? 1,
        };
        var fewest = PrecisionEstimator.FewestSamples(receiveAntennas);
        return options switch
        {
            _ when options.Samples < fewest => throw new InputException($"--samples: {options.Samples} samples are too few to estimate the precision of {receiveAntennas} receive antennas. Take at least {fewest}."),
            { Pilots: 1, PilotError: > 0 } => throw new InputException("--pilots: an unbiased gradient needs two independent estimates of a noisy channel. Take at least 2."),
            _ => options,
        };
    }
}
