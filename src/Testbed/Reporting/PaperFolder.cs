using System.Text.Json.Nodes;
using Testbed.Reports.Paper;
using Testbed.Results;
using Testbed.Text;

namespace Testbed.Reporting;

/// <summary>The paper's figures as SVG and CSV, in a folder of their own.</summary>
internal sealed record PaperFolder(int Seeds, int FirstSeed, double SnrDb)
{
    private const string SummaryFile = "paper.json";

    /// <summary>Returns the content of paper.json. Each panel is passed to <paramref name="drawn"/> once it is saved.</summary>
    public (string Path, JsonObject Summary) Write(string? requested, Action<Panel> drawn, CancellationToken cancel)
    {
        var folder = RunFolder.Create(requested, "paper", claim: SummaryFile);
        var panels = new JsonArray();
        foreach (var panel in new PaperFigures(Seeds, FirstSeed, SnrDb, cancel).Panels())
        {
            AtomicFile.Write(folder[$"{panel.Name}.svg"], panel.ToSvg());
            AtomicFile.Write(folder[$"{panel.Name}.csv"], panel.Rates().ToCsv());
            if (panel.ShowsGap)
            {
                AtomicFile.Write(folder[$"{panel.Name}_gap.csv"], panel.Gaps().ToCsv());
            }

            panels.Add(panel.ToJson());
            drawn(panel);
        }

        var summary = new JsonObject
        {
            ["format"] = 1,
            ["version"] = Release.Version,
            ["folder"] = folder.Path,
            ["seeds"] = Seeds,
            ["seed"] = FirstSeed,
            ["snr_db"] = SnrDb,
            ["panels"] = panels,
        };
        AtomicFile.Write(folder[SummaryFile], Json.Format(summary));
        return (folder.Path, summary);
    }
}
