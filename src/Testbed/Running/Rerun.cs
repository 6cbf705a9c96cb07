using Testbed.Control.Recording;
using Testbed.Experiments;
using Testbed.Mimo.Learning;
using Testbed.Results;

namespace Testbed.Running;

/// <summary>An experiment that is run again from the folder of an earlier run.</summary>
internal static class Rerun
{
    /// <summary>A warning if that run had a learner of the user's own, and this one names no learner; otherwise null.</summary>
    public static string? LearnerWarning(ExperimentDocument document, Experiment experiment, RunRequest request)
    {
        var setsAlgorithm = document.Root.Table("learner").Given.GetValueOrDefault("algorithm")?.IsOverride == true;
        if (request.Learner is not null || setsAlgorithm || EarlierLearner(document.Path) is not { } earlier)
        {
            return null;
        }

        return Learners.Names.Contains(earlier) ? null : RecordedLearners.NotStarted(earlier, experiment.Learner.Algorithm);
    }

    private static string? EarlierLearner(string file)
    {
        if (Path.GetFileName(file) != RunFolder.Experiment)
        {
            return null;
        }

        try
        {
            return RunFolder.Open(Path.GetDirectoryName(Path.GetFullPath(file))!).ReadManifest().Algorithm;
        }
        catch (InputException)
        {
            // It lies in no run's folder, or in a damaged one. The experiment stands by itself.
            return null;
        }
    }
}
