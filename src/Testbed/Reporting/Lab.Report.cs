using Testbed.Reporting;
using Testbed.Reports.Pages;
using Testbed.Results;

namespace Testbed;

public static partial class Lab
{
    /// <summary>Rebuilds the report of a run or calibration, or compares several runs on one page.</summary>
    /// <param name="folders">One run or calibration folder, or several run folders.</param>
    /// <param name="outFolder">A new or empty folder; null for the run's own, or for a comparison a new one under ./runs.</param>
    /// <param name="cancel">Ends the reading.</param>
    /// <exception cref="InputException">A folder is not one of Testbed's.</exception>
    public static ReportFiles Report(IReadOnlyList<string> folders, string? outFolder = null, CancellationToken cancel = default)
    {
        ArgumentNullException.ThrowIfNull(folders);
        if (folders.Count is 0 or > Limits.ComparedRuns)
        {
            throw new InputException(
                $"{folders.Count} runs cannot share a page, which takes 1 to {Limits.ComparedRuns}. For more, use testbed sweep.");
        }

        RunFolder.RequireUnused(outFolder);
        var page = FolderReport.Draw(folders, cancel);
        var isInPlace = folders.Count == 1 && outFolder is null;
        var path = page.Save(isInPlace ? folders[0] : RunFolder.Create(outFolder, "comparison", claim: Page.FileName).Path);
        var plotFolder = Path.Combine(Path.GetDirectoryName(path)!, Page.PlotFolder);
        return new(path, [.. page.Figures.Select(figure => Path.Combine(plotFolder, $"{figure.Name}.svg"))]);
    }
}

/// <summary>The files of a report.</summary>
/// <param name="Report">The HTML page.</param>
/// <param name="Plots">Each of its plots, as SVG.</param>
public sealed record ReportFiles(string Report, IReadOnlyList<string> Plots);
