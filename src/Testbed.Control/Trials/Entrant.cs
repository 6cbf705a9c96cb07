using Testbed.Experiments;
using Testbed.Mimo;
using Testbed.Mimo.Learning;

namespace Testbed.Control.Trials;

/// <summary>A learner that is to have a trial.</summary>
/// <param name="Source">Makes it.</param>
/// <param name="BuiltIn">Its options; null for a custom learner.</param>
internal sealed record Entrant(LearnerSource Source, LearnerOptions? BuiltIn)
{
    /// <summary>False where the samples carry another learner's covariances, as in a replay.</summary>
    public bool IsOnAir { get; init; } = true;

    public bool IsUniform => BuiltIn?.Algorithm == Learners.Uniform;

    /// <summary>The main learner, which a <paramref name="custom"/> one replaces, and then those that it is compared with.</summary>
    public static Entrant[] Of(Experiment experiment, LearnerSource? custom)
    {
        var shared = experiment.Learner with { Horizon = Math.Max(1, experiment.Frames / (1 + experiment.Compare.Count)) };
        Entrant Named(string algorithm)
        {
            var options = shared with { Algorithm = algorithm };
            return new(LearnerSource.BuiltIn(options), options);
        }

        return [custom is null ? Named(shared.Algorithm) : new(custom, null), .. experiment.Compare.Select(Named)];
    }
}
