using Testbed.Reports.Plotting;
using Testbed.Results;
using Testbed.Results.Sweeps;
using Testbed.Text;

namespace Testbed.Reports.Sweeps;

/// <summary>Saves every plot of a sweep: the main one beside its table, and the others with their numbers in a folder.</summary>
internal static class SweepPlots
{
    private const string MainFile = "sweep.svg";

    /// <summary>Returns the paths of the pictures, the main one first. A null <paramref name="chosen"/> plots the gain share.</summary>
    public static string[] Save(SweepFolder folder, IReadOnlyList<PointResult?> results, SweepColumn? chosen, Action<string> warn)
    {
        var data = new SweepData(folder.Manifest, results);
        var column = chosen ?? SweepColumn.Named("gain_share");
        var hasResults = results.Any(result => result?.Status == Outcomes.Completed);
        if (hasResults && data.CountMissing(column) == data.Grid.Count)
        {
            warn($"{MainFile} has nothing to plot, since no point has a {column.Name}. {Remedy(column)}");
        }

        var rate = new SweepChart(data, SweepColumn.Named(data.Trials > 1 ? "achieved_rate" : "rate"));
        var main = new SweepChart(data, column);
        var convergence = new ConvergenceChart(data);
        AtomicFile.Write(folder[MainFile], main.Values().ToSvg());
        (string Name, Chart? Chart)[] others =
        [
            ("rate", rate.Values()),
            ("differences", (chosen is null ? rate : main).Differences()),
            ("convergence", convergence.GainShare()),
            ("gap", convergence.Gap()),
        ];
        var plots = Directory.CreateDirectory(folder[Pages.Page.PlotFolder]).FullName;
        return
        [
            folder[MainFile],
            .. others.Where(plot => plot.Chart is not null).Select(plot => Save(Path.Combine(plots, plot.Name), plot.Chart!)),
        ];
    }

    private static string Remedy(SweepColumn column) => column.Name switch
    {
        "gain" => "Sweep with --compare uniform, into another --out.",
        "goodput" or "throughput_bps" => "Sweep with --set payload.mode=coded, into another --out.",
        _ => "Choose another column with --plot.",
    };

    private static string Save(string stem, Chart chart)
    {
        AtomicFile.Write($"{stem}.csv", chart.ToCsv(), durable: false);
        AtomicFile.Write($"{stem}.svg", chart.ToSvg(), durable: false);
        return $"{stem}.svg";
    }
}
