using Testbed.Reporting;
using Testbed.Results;
using Testbed.Results.Sweeps;
using Testbed.Sweeping;

namespace Testbed;

public static partial class Lab
{
    /// <summary>
    /// Runs an experiment over a grid of settings and seeds, into one table and its plots. Points that the folder holds
    /// are not run again.
    /// </summary>
    /// <exception cref="InputException">A point of the grid is wrong, or the folder holds something else. Nothing was run.</exception>
    public static SweepSummary Sweep(string experimentFile, SweepRequest request, CancellationToken cancel = default)
    {
        ArgumentNullException.ThrowIfNull(request);
        var outcome = new SweepOutcome(request.Shard is null ? Shard.Whole : Shard.Parse(request.Shard), request.Plot, request.Log);
        var experiment = new SweepExperiment(experimentFile, request, cancel);
        request.Learner?.Start(line => request.Log?.Information("{Line}", line), cancel).Dispose();
        var folder = SweepFolder.OpenOrCreate(request.Folder, experiment.Manifest, cancel);
        request.Started?.Invoke(folder.Path);
        outcome.WarnOfReleases([folder.Manifest, experiment.Manifest]);
        var grid = folder.Manifest.Grid;
        bool IsEmulated(int point) => experiment.IsEmulated(grid.Cell(point));
        var runner = new SweepRunner(folder, IsEmulated, (point, runFolder) => experiment.Run(point, runFolder, folder, cancel))
        {
            Jobs = request.Jobs,
            RetryFailed = request.RetryFailed,
            Portable = experiment.Portable,
        };
        var pending = runner.Pending(outcome.Shard);
        var done = 0;
        void Finished(int point, PointResult result, string runFolder)
        {
            var gainShare = result.Trials is [var main, ..] ? main.GainShare : null;
            request.Progress?.Invoke(new(Interlocked.Increment(ref done), pending.Length, grid.Describe(point), gainShare, result.Error));
            if (request.Reports && Directory.Exists(runFolder))
            {
                FolderReport.TryWrite(runFolder, request.Log);
            }
        }

        request.Log?.Information("{Pending} of {Points} points to run, in {Folder}", pending.Length, grid.Count, folder.Path);
        (runner with { Finished = Finished }).Run(pending, cancel);
        return outcome.Conclude(folder, cancel.IsCancellationRequested);
    }

    /// <summary>Joins the results of a sweep's shards into one table and its plots. Nothing is run.</summary>
    /// <param name="folders">The sweep folders.</param>
    /// <param name="request">Its folder, plot and log are used. With no folder, one source is its own, and several get a new one.</param>
    /// <param name="cancel">Ends the work.</param>
    /// <exception cref="InputException">The folders are not of one sweep, or disagree about a point.</exception>
    public static SweepSummary MergeSweeps(IReadOnlyList<string> folders, SweepRequest? request = null, CancellationToken cancel = default)
    {
        ArgumentNullException.ThrowIfNull(folders);
        ArgumentOutOfRangeException.ThrowIfZero(folders.Count);
        var outcome = new SweepOutcome(Shard.Whole, request?.Plot, request?.Log);
        SweepFolder[] sources = [.. folders.Select(SweepFolder.Open)];
        outcome.WarnOfReleases(sources.Select(source => source.Manifest));
        return outcome.Conclude(SweepMerge.Merge(sources, request?.Folder, cancel), cancel.IsCancellationRequested);
    }
}
