using System.Text.Json.Nodes;
using Testbed.Control.Sweeps;
using Testbed.Reports.Sweeps;
using Testbed.Text;

namespace Testbed.Cli.Output;

/// <summary>Saves a sweep's table and plot, says how it stands, and gives its exit code.</summary>
internal static class SweepOutcome
{
    private const int MostNamed = 10;

    /// <summary>A shard answers for its own points alone, and writes the table only once the folder holds every point.</summary>
    public static int Conclude(Terminal terminal, SweepFolder folder, Shard shard, string column, bool json, bool interrupted)
    {
        using var held = folder.Lock();
        var (grid, results) = (folder.Manifest.Grid, folder.ReadAll());
        int[] Own(string? status) => [.. Enumerable.Range(0, grid.Count).Where(point => shard.Owns(point) && results[point]?.Status == status)];
        var (completed, failed, missing) = (Own(PointResult.Completed), Own(PointResult.Failed), Own(null));
        var (table, plot) = shard.Count == 1 || !results.Contains(null) ? Save(terminal, folder, results, column) : default;
        var status = missing.Length > 0 && interrupted ? "interrupted" : missing.Length + failed.Length > 0 ? "failed" : "completed";
        if (json)
        {
            terminal.Out.WriteLine(Json.Format(new JsonObject
            {
                ["format"] = SweepManifest.Format,
                ["status"] = status,
                ["folder"] = folder.Path,
                ["points"] = grid.Count,
                ["completed"] = completed.Length,
                ["failed"] = Json.Integers(failed),
                ["missing"] = Json.Integers(missing),
                ["csv"] = table,
                ["svg"] = plot,
            }));
        }
        else
        {
            var share = shard.Count == 1 ? "" : $", shard {shard.Number}/{shard.Count}";
            terminal.Out.WriteLine(Printable.Line($"{folder.Manifest.Name}{share}: {completed.Length} points completed, {failed.Length} failed, {missing.Length} missing"));
            terminal.Out.WriteLine(Printable.Line(table is null ? $"  When all shards are done, name their folders: testbed sweep --merge \"{folder.Path}\"" : $"  table  {table}"));
            terminal.Out.Write(plot is null ? "" : $"  plot   {Printable.Line(plot)}{terminal.Out.NewLine}");
        }

        Name(failed, "failed", "Their errors are in the results; add --retry-failed to run them again.");
        Name(missing, "missing", $"To run them, repeat the sweep with --out \"{folder.Path}\".");
        return status switch { "completed" => ExitCode.Done, "failed" => ExitCode.Failed, _ => ExitCode.Interrupted };

        void Name(int[] points, string state, string remedy)
        {
            if (points.Length > 0)
            {
                var more = points.Length > MostNamed ? $" and {points.Length - MostNamed} more" : "";
                terminal.Error.WriteLine(Printable.Line($"error: {state}: {string.Join(", ", points.Take(MostNamed).Select(grid.Describe))}{more}. {remedy}"));
            }
        }
    }

    private static (string? Table, string? Plot) Save(Terminal terminal, SweepFolder folder, PointResult?[] results, string column)
    {
        var (table, plot) = (folder[SweepTable.FileName], folder[SweepChart.FileName]);
        AtomicFile.Write(table, SweepTable.Format(folder.Manifest.Grid, results));
        try
        {
            AtomicFile.Write(plot, SweepChart.Create(folder.Manifest, results, column).ToSvg());
            return (table, plot);
        }
        catch (Exception error)
        {
            terminal.Error.WriteLine(Printable.Line($"warning: the table is saved, but its plot is not: {error.Message}"));
            return (table, null);
        }
    }
}
