using System.Globalization;
using Testbed.Cli.Options;
using Testbed.Reports.Pages;
using Testbed.Results;

namespace Testbed.Cli.Output;

/// <summary>Prints how a run or replay ended, and gives its exit code.</summary>
internal static class SummaryText
{
    /// <summary>A dash where there is no number. Adding zero turns −0 into 0.</summary>
    public static string Number(double? value, int decimals = 4) => value is { } number && double.IsFinite(number)
        ? (Math.Round(number, decimals) + 0.0).ToString($"F{decimals}", CultureInfo.InvariantCulture)
        : "-";

    public static int Conclude(Terminal terminal, RunSummary summary, bool json, IEnumerable<Expectation> expectations)
    {
        terminal.Print(summary, json, Lines);
        if (summary.Status != Outcomes.Completed)
        {
            terminal.PrintErrors(summary.Error);
            return ExitCode.Of(summary.Status);
        }

        string[] unmet = [.. expectations.Select(expectation => expectation.Check(summary)).OfType<string>()];
        terminal.PrintErrors(unmet);
        return unmet.Length > 0 ? ExitCode.Failed : ExitCode.Done;
    }

    private static IEnumerable<string> Lines(RunSummary summary)
    {
        yield return $"{summary.Name}: {summary.Status}, {summary.Frames.Used} frames used, {summary.Frames.Dropped} dropped";
        foreach (var (name, value) in Scores(summary).Concat(Files(summary)))
        {
            yield return $"  {name,-14} {value}";
        }
    }

    private static IEnumerable<(string Name, string Value)> Scores(RunSummary summary)
    {
        if (summary.Rate is null)
        {
            yield break;
        }

        var channel = summary.ScoredOn == ScoredOn.Truth ? "the true channel" : "the channel as measured";
        yield return ("scored on", $"{channel}, {(summary.ChannelVaries == true ? "as means over time" : "for the final covariances")}");
        if (summary.Replay?.Mode == ReplayOrigin.OnMeasuredChannels)
        {
            yield return ("learner", "not the recorded one, so it ran on the channels measured from the recording, not on samples");
        }

        yield return ("rate", Rate(summary.Rate));
        yield return ("measured rate", Rate(summary.MeasuredRate));
        yield return ("uniform power", Rate(summary.UniformRate));
        yield return ("capacity", Rate(summary.Capacity));
        yield return ("gain share", Number(summary.GainShare));
    }

    private static IEnumerable<(string Name, string Value)> Files(RunSummary summary)
    {
        yield return ("folder", summary.Folder!);
        var report = Path.Combine(summary.Folder!, Page.FileName);
        if (File.Exists(report))
        {
            yield return ("report", report);
        }
    }

    private static string Rate(double? value) => value is null ? "none" : $"{Number(value)} bit/s/Hz";
}
