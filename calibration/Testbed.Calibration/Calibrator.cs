using Testbed.Calibration.Measuring;
using Testbed.Calibration.Profiles;
using Testbed.Calibration.Steps;
using Testbed.Control;
using Testbed.Control.Output;
using Testbed.Control.Rig;
using Testbed.Experiments;
using Testbed.Results;

namespace Testbed.Calibration;

/// <summary>Runs calibration steps on an experiment's radios. The named profile is changed only once every step has passed.</summary>
internal static class Calibrator
{
    /// <summary>Once the folder exists, every outcome is a result, whose summary is the content of calibration.json.</summary>
    /// <exception cref="InputException">
    /// The experiment, the profile, the folder or a radio's settings are wrong. Nothing was transmitted.
    /// </exception>
    public static RunResult Run(ExperimentDocument document, CalibrationRequest request, CancellationToken cancel = default)
    {
        var experiment = document.ReadAll(() => Experiment.Read(document));
        var started = DateTime.UtcNow;
        var path = experiment.Calibration.Profile;
        var stored = Load(path, request.Verifies);
        var steps = request.Only
            ?? [.. Step.All.Where(step => !request.Verifies || stored.Entries.Any(entry => entry.Key.Kind.Step == step.Name))];
        Check(document, experiment, steps);
        request.Planned?.Invoke(steps);
        RunFolder.RequireUnused(request.Folder);
        using var log = new RunLog(request.Log);
        IdleKeys.WarnOfUnused(document, "calibrate", "frames", "estimator", "record", "payload");
        log.WarnOfAll(document.Warnings);
        using var bench = new Bench(experiment, request.OpenRadio, request.MayTransmit, log.Logger, cancel)
        {
            Known = new(stored, experiment.Calibration, log.Logger),
        };
        var runner = new StepRunner(bench, request, stored, steps, log.Logger, cancel);
        var rig = runner.Open();
        rig?.RequireConsent(request.MayTransmit || !steps.Any(step => step.Transmits));
        var radios = rig?.Describe() ?? [];
        var folder = RunFolder.Create(request.Folder, experiment.Name + "-calibration", CalibrationSummary.FileName);

        // The folder's own profile.json is the one that is about to be measured.
        var inputs = new InputFiles(folder, log.Logger);
        inputs.AddAll(document.Files.Where(file => file.Key != InputFiles.ProfileKey));
        inputs.WriteExperiment(document);
        log.SaveTo(folder[RunFolder.Log]);

        var copy = folder[CalibrationOptions.ProfileName];
        CalibrationSummary Summarize(string status) => new()
        {
            Version = Release.Version,
            Name = experiment.Name,
            Started = started.ToString("O"),
            Mode = request.Verifies ? CalibrationSummary.Verify : "calibrate",
            Status = status,
            Error = runner.Error,
            Profile = request.Verifies ? path : null,
            PartialProfile = File.Exists(copy) && status != Outcomes.Completed ? copy : null,
            Verified = request.Verifies ? runner.Describe().All(step => step.Status == StepStatus.Pass) : null,
            Steps = runner.Describe(),
            Receivers = runner.Findings.Receivers,
            Users = runner.Findings.Users,
            Figures = [.. runner.Figures.Select(figure => figure.ToStored())],
            Radios = radios,
            Warnings = log.Warnings,
            Folder = folder.Path,
        };

        // After each step the folder has all that has passed, in case the next one fails or its driver ends the process.
        void Checkpoint()
        {
            if (runner.Measured.Count > 0)
            {
                ProfileFile.Write(copy, new(runner.Measured));
            }

            folder.Write(CalibrationSummary.FileName, Summarize(Outcomes.Running), durable: false);
        }

        Checkpoint();
        request.Started?.Invoke(folder.Path);
        runner.Run(Checkpoint);
        var summary = Summarize(RunResult.NameOf(runner.Status));
        var status = runner.Status;
        try
        {
            if (status == RunStatus.Completed && runner.Measured.Count > 0)
            {
                summary = summary with { Profile = Save(runner.Measured, copy, path) };
            }
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException or InputException)
        {
            status = RunStatus.Failed;
            summary = Summarize(Outcomes.Failed) with { Error = $"The profile could not be stored: {failure.Message}" };
        }

        // The radios are released only after this: a driver that has lost its device may hang then.
        folder.Write(CalibrationSummary.FileName, summary);
        return new(status, folder.Path, StoredJson.ToObject(summary));
    }

    private static Profile Load(string? path, bool verifies)
    {
        if (verifies)
        {
            return ProfileFile.Read(
                path ?? throw new InputException("--verify needs a profile to verify. Name it with --set calibration.profile=PATH."));
        }

        if (path is null)
        {
            return new([]);
        }

        // Better to learn this now than after the measurements.
        try
        {
            Directory.CreateDirectory(Path.GetDirectoryName(path)!);
            File.Create($"{path}.{Environment.ProcessId}.probe", 1, FileOptions.DeleteOnClose).Dispose();
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw new InputException(
                $"The profile {path} cannot be written: {error.Message} Set calibration.profile to another place.", error);
        }

        return File.Exists(path) ? ProfileFile.Read(path) : new([]);
    }

    private static void Check(ExperimentDocument document, Experiment experiment, IReadOnlyList<Step> steps)
    {
        if (steps.Count == 0)
        {
            throw new InputException(
                $"{experiment.Calibration.Profile} has no entries, so there is nothing to verify. Run testbed calibrate first.");
        }

        foreach (var frequencyHz in experiment.Calibration.FrequenciesHz)
        {
            experiment.Limits.CheckBand(
                document.Root.Table("calibration").Where("frequencies"), frequencyHz, experiment.Radio.SampleRateHz);
        }
    }

    /// <summary>The named profile is read again first, since another call may have added to it.</summary>
    private static string Save(List<Entry> measured, string copy, string? named)
    {
        if (named is not null && named != copy)
        {
            ProfileFile.Write(named, new(File.Exists(named) ? ProfileFile.Read(named).Entries.Concat(measured) : measured));
        }

        return named ?? copy;
    }
}
