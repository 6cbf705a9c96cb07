using Testbed.Experiments.Toml;
using Testbed.Mimo.Learning;

namespace Testbed.Experiments;

/// <summary>Warns, by name, of keys that were given but that the rest of the experiment or the command leaves without effect.</summary>
internal static class IdleKeys
{
    /// <summary>The keys of [calibration] that a run reads. The others say how to measure.</summary>
    private static readonly string[] ApplyingKeys = ["profile", "max_age_hours", "max_gap"];

    /// <param name="document">The experiment, with its keys read.</param>
    /// <param name="experiment">What they say.</param>
    /// <param name="customLearner">The name of a learner that replaces the experiment's; null for none.</param>
    /// <param name="isRecorded">Whether the samples are kept.</param>
    public static void WarnForRun(ExperimentDocument document, Experiment experiment, string? customLearner, bool isRecorded)
    {
        var root = document.Root;
        WarnForLearners(root.Table("learner"), experiment, customLearner);
        WarnForCalibration(root.Table("calibration"), experiment);
        if (!isRecorded)
        {
            WarnIfChosen(root.Table("record"), "datatype", "has no effect without --record.");
        }

        var plan = experiment.Plan(experiment.Radio.SampleRateHz);
        var wantedSamples = Math.Round(experiment.Frame.PeriodSeconds * plan.SampleRateHz);
        if (plan.PeriodSamples > wantedSamples)
        {
            var problem =
                $"is shorter than a frame, so frames repeat every {plan.PeriodSeconds * 1e3:0.###} ms. "
                + "Use fewer symbols, or a higher rate.";
            WarnIfChosen(root.Table("frame"), "period", problem);
        }

        if (experiment.Radio.LeadSeconds * plan.SampleRateHz < plan.MinLeadSamples)
        {
            var problem = $"is raised to {plan.MinLeadSamples / plan.SampleRateHz * 1e3:0.###} ms, the least at this sample rate.";
            WarnIfChosen(root.Table("radio"), "lead_time", problem);
        }

        if (!experiment.Frame.HasReversePilots)
        {
            foreach (var node in root.Tables("receiver").Concat(root.Tables("user")))
            {
                WarnIfSet(node, ["reverse_port", "reverse_gain_db"], "has no effect on a run, unless learner.feedback is \"tdd\".");
            }
        }
    }

    public static void WarnForReplay(ExperimentDocument document, Experiment experiment, string? customLearner)
    {
        WarnForLearners(document.Root.Table("learner"), experiment, customLearner);
        var calibration = document.Root.Table("calibration");
        WarnForCalibration(calibration, experiment);
        if (calibration.Given.GetValueOrDefault("profile")?.IsOverride != true)
        {
            WarnIfSet(calibration, ApplyingKeys, "has no effect: a replay applies the recorded corrections, unless --set names a profile.");
        }
    }

    /// <summary>One file serves several commands, so only --set draws a warning for the keys that a command does not use.</summary>
    /// <param name="document">The experiment.</param>
    /// <param name="command">The command's name.</param>
    /// <param name="names">The tables and top-level keys that it does not use.</param>
    public static void WarnOfUnused(ExperimentDocument document, string command, params string[] names)
    {
        foreach (var section in UnknownKeys.Descend(document.Root))
        {
            var unused = section.Given.Keys.Where(key => names.Contains(section.Name(key).Split('.')[0]));
            WarnIfSet(section, unused, $"has no effect on {command}.");
        }
    }

    private static void WarnForLearners(Section table, Experiment experiment, string? customLearner)
    {
        string[] builtIn = customLearner is null ? [experiment.Learner.Algorithm, .. experiment.Compare] : [.. experiment.Compare];
        var running = string.Join(", ", builtIn.Prepend(customLearner).OfType<string>());
        if (customLearner is not null)
        {
            WarnIfChosen(table, "algorithm", $"has no effect, since the learner {customLearner} replaces it.");
        }

        if (!builtIn.Any(Learners.TakesStep))
        {
            WarnIfChosen(table, "step", $"has no effect on {running}. It is for the mxl learners.");
        }

        if (!builtIn.Contains("mxl-async"))
        {
            WarnIfChosen(table, "max_delay", $"has no effect on {running}. It is for mxl-async.");
        }

        if (!builtIn.Contains("mxl-track"))
        {
            WarnIfChosen(table, "track_steps", $"has no effect on {running}. It is for mxl-track.");
        }
    }

    private static void WarnForCalibration(Section table, Experiment experiment)
    {
        WarnIfSet(table, table.Given.Keys.Except(ApplyingKeys), "has no effect here. It is for testbed calibrate.");
        if (experiment.Calibration.Profile is null)
        {
            WarnIfSet(table, ApplyingKeys.Except(["profile"]), "has no effect without calibration.profile.");
        }
    }

    private static void WarnIfChosen(Section table, string key, string problem)
    {
        if (table.IsChosen(key))
        {
            table.Warn(key, problem);
        }
    }

    private static void WarnIfSet(Section table, IEnumerable<string> keys, string problem)
    {
        foreach (var key in keys)
        {
            if (table.Given.GetValueOrDefault(key) is { IsOverride: true, Value: not Section })
            {
                table.Warn(key, problem);
            }
        }
    }
}
