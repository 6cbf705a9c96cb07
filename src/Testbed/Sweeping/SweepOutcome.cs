using Serilog;
using Testbed.Reports.Sweeps;
using Testbed.Results;
using Testbed.Results.Sweeps;
using Testbed.Text;

namespace Testbed.Sweeping;

/// <summary>Saves a sweep's table and plots, and says how it stands.</summary>
internal sealed class SweepOutcome
{
    private const int MaxPointsNamed = 10;
    private readonly SweepColumn? column;
    private readonly ILogger? log;

    public SweepOutcome(Shard shard, string? plot, ILogger? log)
    {
        this.log = log;
        Shard = shard;
        column = plot is null ? null : SweepColumn.Named(plot);
    }

    public Shard Shard { get; }

    public void WarnOfReleases(IEnumerable<SweepManifest> manifests)
    {
        string[] versions = [.. manifests.Select(manifest => manifest.Version).Distinct()];
        if (versions.Length > 1)
        {
            log?.Warning(
                "this sweep mixes releases of Testbed ({Versions}). Each point's run.json names its own.",
                string.Join(", ", versions));
        }
    }

    /// <summary>A shard answers for its own points alone, and writes the table only once the folder holds every point.</summary>
    public SweepSummary Conclude(SweepFolder folder, bool wasInterrupted)
    {
        using var held = folder.Lock();
        var grid = folder.Manifest.Grid;
        var results = folder.ReadAll();
        int[] Own(string? status) =>
            [.. Enumerable.Range(0, grid.Count).Where(point => Shard.Owns(point) && results[point]?.Status == status)];
        var failed = Own(Outcomes.Failed);
        var missing = Own(null);
        var hasTable = Shard.Count == 1 || !results.Contains(null);
        var table = hasTable ? SaveTable(folder, results) : null;
        var plots = hasTable ? TrySavePlots(folder, results) : [];
        string?[] errors =
        [
            Name(grid, failed, "failed", "Their errors are in the results; add --retry-failed to run them again."),
            Name(grid, missing, "missing", $"To run them, repeat the sweep with --out \"{folder.Path}\"."),
        ];
        return new()
        {
            Status = Status(failed.Length, missing.Length, wasInterrupted),
            Name = folder.Manifest.Name,
            Folder = folder.Path,
            Points = grid.Count,
            Completed = Own(Outcomes.Completed).Length,
            Failed = failed,
            Missing = missing,
            Csv = table,
            Svg = plots.FirstOrDefault(),
            Plots = [.. plots.Skip(1)],
            Errors = [.. errors.OfType<string>()],
        };
    }

    private static string Status(int failed, int missing, bool wasInterrupted)
    {
        if (missing > 0 && wasInterrupted)
        {
            return Outcomes.Interrupted;
        }

        return missing + failed > 0 ? Outcomes.Failed : Outcomes.Completed;
    }

    private static string? Name(SweepGrid grid, int[] points, string state, string remedy)
    {
        var more = points.Length > MaxPointsNamed ? $" and {points.Length - MaxPointsNamed} more" : "";
        return points.Length == 0
            ? null
            : $"{state}: {string.Join(", ", points.Take(MaxPointsNamed).Select(grid.Describe))}{more}. {remedy}";
    }

    private static string SaveTable(SweepFolder folder, PointResult?[] results)
    {
        var path = folder[SweepTable.FileName];
        AtomicFile.Write(path, SweepTable.Format(folder.Manifest.Grid, results));
        return path;
    }

    private string[] TrySavePlots(SweepFolder folder, PointResult?[] results)
    {
        try
        {
            return SweepPlots.Save(folder, results, column, warning => log?.Warning("{Warning}", warning));
        }
        catch (Exception error)
        {
            log?.Warning("the table is saved, but its plots are not: {Reason}", error.Message);
            return [];
        }
    }
}
