using System.Text.Json.Nodes;
using Testbed.Calibration.Measuring;
using Testbed.Calibration.Profiles;
using Testbed.Calibration.Steps;
using Testbed.Control;
using Testbed.Control.Results;
using Testbed.Control.Rig;
using Testbed.Experiments;
using Testbed.Text;

namespace Testbed.Calibration;

/// <summary>Runs calibration steps on an experiment's radios. The profile is stored only once every step has passed.</summary>
internal static class Calibrator
{
    public const string ReportName = "calibration.json";
    private const int Format = 1;

    /// <summary>Once the folder exists, every outcome is a result, whose summary is the content of calibration.json.</summary>
    /// <exception cref="InputException">The experiment, the profile, the folder or a radio's settings are wrong. Nothing was transmitted.</exception>
    public static RunResult Run(ExperimentDocument document, CalibrationRequest request, CancellationToken cancel = default)
    {
        var (experiment, started) = (document.ReadAll(() => Experiment.Read(document)), DateTime.UtcNow);
        var path = experiment.Calibration.Profile;
        var stored = Load(path, request.Verifies);
        var steps = request.Only ?? [.. Step.All.Where(step => !request.Verifies || stored.Entries.Any(entry => entry.Key.Kind.Step == step.Name))];
        Check(document, experiment, steps);
        request.Planned?.Invoke(steps);
        RunFolder.RequireUnused(request.Folder);
        using var log = new RunLog(request.Log);
        using var bench = new Bench(experiment, request.OpenRadio, request.MayTransmit, log.Logger, cancel) { Known = new(stored, experiment.Calibration, log.Logger) };
        var runner = new StepRunner(bench, request, stored, steps, log.Logger, cancel);
        var radios = runner.Open() is { } rig ? Describe(rig, request.MayTransmit || !steps.Any(step => step.Transmits)) : [];
        var folder = RunFolder.Create(request.Folder, experiment.Name + "-calibration", ReportName);
        File.WriteAllText(folder[RunFolder.Experiment], document.ToResolvedToml());
        log.SaveTo(folder[RunFolder.Log]);

        runner.Run();
        bench.Dispose();
        var (status, error, profile) = (runner.Status, runner.Error, request.Verifies ? path : null);
        try
        {
            profile ??= status == RunStatus.Completed && runner.Measured.Count > 0 ? Save(runner.Measured, folder[CalibrationOptions.ProfileName], path) : null;
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException or InputException)
        {
            (status, error) = (RunStatus.Failed, $"The profile could not be stored: {failure.Message}");
        }

        var report = new JsonObject
        {
            ["format"] = Format,
            ["version"] = RunFolder.Version,
            ["name"] = experiment.Name,
            ["started"] = started.ToString("O"),
            ["mode"] = request.Verifies ? "verify" : "calibrate",
            ["status"] = status.ToString().ToLowerInvariant(),
            ["error"] = error,
            ["profile"] = profile,
            ["steps"] = runner.Describe(),
            ["receivers"] = runner.Findings.ToJson(experiment.Receivers),
            ["users"] = runner.Findings.ToJson(experiment.Users),
            ["figures"] = Json.Array(runner.Figures.Select(figure => figure.ToJson())),
            ["radios"] = radios,
            ["warnings"] = Json.Texts(log.Warnings),
            ["folder"] = folder.Path,
        };
        folder.Write(ReportName, report);
        return new(status, folder.Path, report);
    }

    private static JsonArray Describe(RadioRig rig, bool mayGoOn)
    {
        rig.RequireConsent(mayGoOn);
        return RunManifest.Describe(rig);
    }

    private static Profile Load(string? path, bool verifies)
    {
        if (verifies)
        {
            return ProfileFile.Read(path ?? throw new InputException("--verify needs a profile to verify. Name it with --set calibration.profile=PATH."));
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
            throw new InputException($"The profile {path} cannot be written: {error.Message} Set calibration.profile to another place.", error);
        }

        return File.Exists(path) ? ProfileFile.Read(path) : new([]);
    }

    private static void Check(ExperimentDocument document, Experiment experiment, IReadOnlyList<Step> steps)
    {
        if (steps.Count == 0)
        {
            throw new InputException($"{experiment.Calibration.Profile} has no entries, so there is nothing to verify. Run testbed calibrate first.");
        }

        foreach (var frequencyHz in experiment.Calibration.FrequenciesHz)
        {
            experiment.Limits.CheckBand(document.Root.Table("calibration").Where("frequencies"), frequencyHz, experiment.Radio.SampleRateHz);
        }
    }

    /// <summary>The folder gets what was measured now. The named profile is read again first, since another call may have added to it.</summary>
    private static string Save(List<Entry> measured, string copy, string? named)
    {
        ProfileFile.Write(copy, new(measured));
        if (named is not null && named != copy)
        {
            ProfileFile.Write(named, new(File.Exists(named) ? ProfileFile.Read(named).Entries.Concat(measured) : measured));
        }

        return named ?? copy;
    }
}
