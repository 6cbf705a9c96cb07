using System.Text.Json.Nodes;
using Serilog;
using Testbed.Calibration;
using Testbed.Captures.Recording;
using Testbed.Captures.Sigmf;
using Testbed.Control.Recording;
using Testbed.Reporting;
using Testbed.Results;
using Testbed.Results.Sweeps;
using Testbed.Sweeping;

namespace Testbed.Salvaging;

/// <summary>Finishes the files of a process that died, as failed. Whatever it had already finished is kept.</summary>
internal static class Salvage
{
    public static RunSummary Run(string path, string cause, ILogger log)
    {
        var folder = RunFolder.Open(path);
        folder.ReleaseSpace();
        var summary = folder.Read<RunSummary>(RunFolder.Summary) ?? FromCheckpoint(folder, log);
        summary = summary with { Status = Outcomes.Failed, Error = Join(summary.Error, cause) };
        folder.WriteSummary(summary);
        FolderReport.TryWrite(folder.Path, log);
        return summary;
    }

    public static CalibrationSummary Calibration(string path, string cause, ILogger log)
    {
        var summary = CalibrationSummary.Read(path);
        if (summary.Status == Outcomes.Running)
        {
            var running = summary.Steps.FirstOrDefault(step => step.Status == StepStatus.NotRun);
            CalibrationStep Mark(CalibrationStep step) => step == running ? step with { Status = StepStatus.Fail, Message = cause } : step;
            summary = summary with { Steps = [.. summary.Steps.Select(Mark)] };
        }

        summary = summary with { Status = Outcomes.Failed, Error = Join(summary.Error, cause) };
        StoredJson.Write(Path.Combine(path, CalibrationSummary.FileName), summary);
        FolderReport.TryWrite(path, log);
        return summary;
    }

    public static SurveySummary Survey(string path, string cause, ILogger log)
    {
        var summary = SurveySummary.Read(path);
        summary = summary with { Status = Outcomes.Failed, Error = Join(summary.Error, cause) };
        StoredJson.Write(Path.Combine(path, SurveySummary.FileName), summary);
        FolderReport.TryWrite(path, log);
        return summary;
    }

    /// <summary>The JSON is the summary that the capture began with.</summary>
    public static CaptureSummary Capture(string begunJson, string cause)
    {
        var begun = StoredJson.FromObject<CaptureSummary>(JsonNode.Parse(begunJson)!.AsObject());
        var (samples, gaps) = UnfinishedRecording.Finish(begun.File!);
        return begun with { Status = Outcomes.Failed, Error = cause, SamplesPerChannel = samples, Gaps = gaps };
    }

    /// <summary>The point that was running, if its folder is given, becomes a failed one. Those not yet run stay missing.</summary>
    public static SweepSummary Sweep(string path, string? runFolder, SweepRequest request, string cause, ILogger log)
    {
        var folder = SweepFolder.Open(path);
        if (runFolder is not null)
        {
            var point = int.Parse(Path.GetFileName(runFolder), provider: null);
            folder.Write(point, PointResult.Of(Run(runFolder, cause, log)));
        }

        var summary = new SweepOutcome(request.Shard is null ? Shard.Whole : Shard.Parse(request.Shard), request.Plot, log)
            .Conclude(folder, wasInterrupted: false);
        return summary with { Status = Outcomes.Failed, Errors = [cause, .. summary.Errors] };
    }

    private static string Join(string? earlier, string cause) => earlier is null ? cause : $"{earlier} {cause}";

    private static RunSummary FromCheckpoint(RunFolder folder, ILogger log)
    {
        var summary = folder.Read<RunSummary>(RunFolder.Progress) ?? throw new RunFailedException($"{folder.Path} has no checkpoint.");
        if (summary.Signals is { } signals)
        {
            folder.Write(RunFolder.Signals, signals);
        }

        var frames = CountFrames(folder, summary.Frames);
        var warning = $"The figures are those of the last checkpoint, after {summary.Frames.Used} of the {frames.Used} frames that "
            + "were used. The mean channel and the covariances were not exported as .npy.";
        log.Warning("{Warning:l}", warning);
        summary = summary with
        {
            Frames = frames,
            Signals = null,
            Recording = FinishRecording(folder),
            Warnings = [.. summary.Warnings, warning],
        };
        return SalvagedFiles.Describe(summary, folder, log);
    }

    private static FrameCounts CountFrames(RunFolder folder, FrameCounts checkpoint)
    {
        var used = 0;
        var rows = 0;
        using var table = new FrameTableReader(folder[RunFolder.Frames]);
        table.ReadNew(
            frame =>
            {
                rows++;
                used += frame.IsUsed ? 1 : 0;
            },
            CancellationToken.None);
        return checkpoint with { Used = Math.Max(checkpoint.Used, used), Dropped = Math.Max(checkpoint.Dropped, rows - used) };
    }

    private static RecordingSummary? FinishRecording(RunFolder folder)
    {
        var name = RunRecorder.BaseName + Extension.Meta;
        if (!File.Exists(folder[name]))
        {
            return null;
        }

        var (samples, gaps) = UnfinishedRecording.Finish(folder[name]);
        return new() { File = name, SamplesPerChannel = samples, Gaps = gaps };
    }
}
