using Testbed.Mimo.Learning.Tracking;

namespace Testbed.Mimo.Learning;

/// <summary>The built-in learners by name.</summary>
internal static class Learners
{
    public const string Uniform = "uniform";
    public const int LongestDelay = 1000;
    public const int MaxTrackSteps = 100;

    private static readonly (string Name, Func<LearnerOptions, UplinkLayout, ILearner> Create)[] All =
    [
        ("mxl", (options, layout) => new MatrixExponentialLearner(options, layout, new ScoreMatrices(layout))),
        ("mxl-async", (options, layout) => new AsynchronousLearner(options, layout)),
        ("mxl-eig", (options, layout) => new MatrixExponentialLearner(options, layout, new EigenScores(layout))),
        ("mxl-track", (options, layout) => new TrackingLearner(options, layout)),
        ("iwf", (_, layout) => new WaterFillingLearner(layout, simultaneous: false)),
        ("swf", (_, layout) => new WaterFillingLearner(layout, simultaneous: true)),
        (Uniform, (_, layout) => new UniformPower(layout)),
    ];

    public static IReadOnlyList<string> Names { get; } = [.. All.Select(learner => learner.Name)];

    public static ILearner Create(LearnerOptions options, UplinkLayout layout)
    {
        Validate(options);
        return All[Find(options.Algorithm)].Create(options, layout);
    }

    /// <summary>Whether a built-in learner reads the step rule.</summary>
    public static bool TakesStep(string algorithm) => algorithm.StartsWith("mxl", StringComparison.Ordinal);

    /// <summary>Whether two learners differ at most in their horizons, and in options that their algorithm does not read.</summary>
    public static bool AreAlike(LearnerOptions one, LearnerOptions other)
    {
        var takesStep = TakesStep(one.Algorithm);
        return one.Algorithm == other.Algorithm
            && (!takesStep || StepRule.Parse(one.Step, "step") == StepRule.Parse(other.Step, "step"))
            && (one.Algorithm != "mxl-async" || (one.MaxDelay == other.MaxDelay && one.Seed == other.Seed))
            && (one.Algorithm != "mxl-track" || one.TrackSteps == other.TrackSteps);
    }

    /// <summary>Throws <see cref="InputException"/> for options that no layout could make right.</summary>
    public static void Validate(LearnerOptions options)
    {
        if (Find(options.Algorithm) < 0)
        {
            throw new InputException($"algorithm: \"{options.Algorithm}\" is not a learner. Choose from {string.Join(", ", Names)}.");
        }

        StepRule.Parse(options.Step, "step");
        Require(options.Horizon >= 1, $"The horizon is {options.Horizon}. Plan at least 1 update.");
        Require(
            options.MaxDelay is >= 0 and <= LongestDelay,
            $"The longest feedback delay is {options.MaxDelay}. Choose 0 to {LongestDelay} updates.");
        Require(
            options.TrackSteps is >= 1 and <= MaxTrackSteps,
            $"The steps per frame of mxl-track are {options.TrackSteps}. Choose 1 to {MaxTrackSteps}.");
    }

    private static int Find(string name) =>
        Array.FindIndex(All, learner => learner.Name.Equals(name.Trim(), StringComparison.OrdinalIgnoreCase));

    private static void Require(bool condition, string message)
    {
        if (!condition)
        {
            throw new InputException(message);
        }
    }
}
