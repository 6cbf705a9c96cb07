using Testbed.Control.Trials;
using Testbed.Experiments;
using Testbed.Mimo;
using Testbed.Mimo.Learning;
using Testbed.Results;

namespace Testbed.Control.Recording;

/// <summary>The learners whose covariances a recording carries. It tells which of a replay's learners are the same.</summary>
internal sealed class RecordedLearners(Experiment original, RunManifest manifest)
{
    private const int Main = 0;
    private const string ScriptKey = "--learner";
    private readonly Entrant[] recorded = Entrant.Of(original, custom: null);

    public int Count => recorded.Length;

    /// <summary>Whether a learner of the user's own took the place of the experiment's.</summary>
    public bool HasCustom => manifest.Algorithm != original.Learner.Algorithm;

    private InputFile[] CustomFiles => [.. manifest.Inputs.Where(input => input.Key.StartsWith(ScriptKey, StringComparison.Ordinal))];

    /// <summary>The warning that a run's own learner has been replaced by a built-in one.</summary>
    public static string NotStarted(string custom, string builtIn) =>
        $"The run's learner was {custom}, which a folder never starts, so {builtIn} is used. "
        + "To use yours, give --learner or --learner-command.";

    public string? NameOf(int trial) => trial == Main ? manifest.Algorithm : recorded[trial].Source.Name;

    /// <summary>For each learner, the recorded trial that it is; null for one that was never on the air.</summary>
    public int?[] Match(IReadOnlyList<Entrant> learners)
    {
        // One learner can be there twice, so each gets the trial in its own place first.
        int?[] trials = [.. learners.Select((learner, place) => place < Count && IsSame(learner, place) ? place : (int?)null)];
        foreach (var (place, learner) in learners.Index())
        {
            var free = Enumerable.Range(0, Count).Where(trial => !trials.Contains(trial));
            trials[place] ??= free.Where(trial => IsSame(learner, trial)).Cast<int?>().FirstOrDefault();
        }

        return trials;
    }

    /// <summary>A learner as it is to run. One that was recorded keeps the horizon that it had.</summary>
    public Entrant AsReplayed(Entrant learner, int? trial)
    {
        if (trial is null)
        {
            return learner with { IsOnAir = false };
        }

        return learner.BuiltIn is null ? learner : recorded[trial.Value];
    }

    /// <summary>Why a learner is none of the recorded ones.</summary>
    public string Difference(Entrant learner)
    {
        if (original.Frame.HasReversePilots)
        {
            return "under TDD the run learned from the users' own estimates, which a recording lacks";
        }

        if (learner.BuiltIn is null && HasCustom)
        {
            return CustomDifference(learner.Source);
        }

        var namesakes = Enumerable.Range(0, Count).Where(trial => NameOf(trial) == learner.Source.Name).ToList();
        if (learner.BuiltIn is null || namesakes.Count == 0)
        {
            return $"the recording holds the frames of {string.Join(", ", Enumerable.Range(0, Count).Select(NameOf))} only";
        }

        return namesakes.Exists(trial => IsSame(learner, trial))
            ? "its recorded frames go to the trial of the same name"
            : "its learner settings are not the recorded ones";
    }

    private string CustomDifference(LearnerSource custom)
    {
        if (!custom.Files.Any())
        {
            return "it has no script by which to tell that it is the recorded learner";
        }

        return HasRecordedFiles(custom)
            ? $"the recorded command was {manifest.Algorithm}"
            : $"its script differs from that of the recorded {manifest.Algorithm}, which the run keeps in {InputFiles.FolderName}/";
    }

    private bool IsSame(Entrant learner, int trial)
    {
        // Under TDD a learner saw the users' estimates. Uniform power needs none.
        if (original.Frame.HasReversePilots && !learner.IsUniform)
        {
            return false;
        }

        var wasCustom = trial == Main && HasCustom;
        return learner.BuiltIn is { } options
            ? !wasCustom && Learners.AreAlike(options, recorded[trial].BuiltIn!)
            : wasCustom && IsRecordedCustom(learner.Source);
    }

    /// <summary>A Python file is known by its content alone. A command's arguments count too.</summary>
    private bool IsRecordedCustom(LearnerSource custom)
    {
        var isPythonFile = CustomFiles is [{ Key: ScriptKey }];
        return custom.Files.Any() && HasRecordedFiles(custom) && (isPythonFile || custom.Name == manifest.Algorithm);
    }

    private bool HasRecordedFiles(LearnerSource custom) =>
        custom.Files.Select(file => (file.Key, InputFiles.Sha256Of(file.Path)))
            .SequenceEqual(CustomFiles.Select(input => (input.Key, input.Sha256)));
}
