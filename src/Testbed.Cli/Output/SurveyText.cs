using Testbed.Reports.Pages;
using Testbed.Results;

namespace Testbed.Cli.Output;

/// <summary>A survey's results as lines for people.</summary>
internal static class SurveyText
{
    /// <summary>A longer list is printed as so many groups of neighbours.</summary>
    private const int MaxRows = 25;

    private const int BarWidth = 20;

    public static IEnumerable<string> Lines(SurveySummary summary)
    {
        yield return $"{summary.Name}: survey {summary.Status}, {summary.Carriers.Count} carriers";
        yield return $"  {"MHz",-21} {"dBFS",6} {"busy",5}";
        foreach (var group in summary.Carriers.Chunk(Math.Max(1, (summary.Carriers.Count + MaxRows - 1) / MaxRows)))
        {
            yield return Row(group);
        }

        yield return summary.Recommended is { } best
            ? $"Recommended: {best.FrequencyHz / 1e6:0.######} MHz, busy {best.BusyShare:0.#%} of the time, at {best.LevelDbfs:0.0} dBFS. "
                + $"Use --set radio.frequency={best.FrequencyHz / 1e6:0.######}MHz"
            : "No carrier is recommended.";
        yield return $"Report: {Path.Combine(summary.Folder!, Page.FileName)}";
    }

    /// <summary>The worst of some neighbouring carriers.</summary>
    private static string Row(SurveyCarrier[] group)
    {
        var range = $"{group[0].FrequencyHz / 1e6:0.###}" + (group.Length > 1 ? $" to {group[^1].FrequencyHz / 1e6:0.###}" : "");
        var busy = group.Max(carrier => carrier.BusyShare);
        var bar = new string('#', (int)Math.Round(BarWidth * busy));
        return $"  {range,-21} {group.Max(carrier => carrier.LevelDbfs),6:0.0} {busy,5:0%} {bar}".TrimEnd();
    }
}
