using Testbed.Experiments.Toml;
using Testbed.Mimo.Learning;

namespace Testbed.Experiments;

/// <summary>Reads the [learner] table.</summary>
internal static class LearnerReader
{
    public static LearnerOptions Read(Section table, long seed, int frames)
    {
        var defaults = new LearnerOptions();
        var options = new LearnerOptions
        {
            Algorithm = table.Choice("algorithm", defaults.Algorithm, Learners.Names),
            Step = table.Text("step", defaults.Step),
            MaxDelay = table.Integer("max_delay", defaults.MaxDelay, 0, Learners.LongestDelay),
            TrackSteps = table.Integer("track_steps", defaults.TrackSteps, 1, Learners.MostTrackSteps),
            Seed = seed,
            Horizon = frames,
        };
        StepRule.Parse(options.Step, table.Where("step"));
        return options;
    }
}
