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
        if (Verdict.Of(summary) is { } verdict)
        {
            yield return verdict;
        }

        yield return $"{summary.Name}: {summary.Status}, {summary.Frames.Used} frames used, {summary.Frames.Dropped} dropped";
        foreach (var (name, value) in Trials(summary)
            .Concat(Scores(summary))
            .Concat(PayloadText.Lines(summary))
            .Concat(Absences(summary))
            .Concat(Files(summary)))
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
        yield return ("gain share", summary.GainShare is null ? "none: there is nothing to gain" : Number(summary.GainShare));
    }

    private static IEnumerable<(string Name, string Value)> Trials(RunSummary summary)
    {
        foreach (var trial in summary.Trials.Count > 1 ? summary.Trials : [])
        {
            var rate = trial.AchievedRate is null ? $"rate {Number(trial.Rate, 3)}" : $"achieved {Number(trial.AchievedRate, 3)}";
            var hasGain = trial.GainInterval is not (null or [0, 0]);
            var gain = hasGain ? $", gain {Number(trial.Gain, 3)} ({Verdict.Range(trial.GainInterval)})" : "";
            yield return (trial.Algorithm!, $"{rate} bit/s/Hz{gain}");
        }
    }

    private static IEnumerable<(string Name, string Value)> Absences(RunSummary summary)
    {
        foreach (var user in summary.Users.Where(user => user.FramesAbsent > 0))
        {
            var ending = user.OnAir == false ? " and at the end, so the rates leave it out" : "";
            yield return ("absent", $"{user.Name}, in {user.FramesAbsent} frames{ending}");
        }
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
