using Testbed.Reports.Pages;
using Testbed.Results;
using static Testbed.Reports.Pages.PageParts;

namespace Testbed.Reports.Runs;

/// <summary>The learners of one run side by side.</summary>
internal static class TrialTable
{
    private const string Legend =
        "Means over the last two thirds of the run in bit/s/Hz, with 95% intervals. Gains are from paired frames.";
    private static readonly string[] Headings = ["Learner", "Achieved rate", "Gain over uniform", "Rate", "Gain share", "Frames used"];

    /// <summary>Empty for a run with one learner.</summary>
    public static Html Of(RunSummary summary) => summary.Trials.Count < 2 ? Html.Empty : Html.Join(
    [
        Table(Headings, summary.Trials.Select(Row)),
        Html.Of($"""<p class="legend">{Legend}</p>"""),
    ]);

    /// <summary>A figure, and after it its interval in small print.</summary>
    public static Html WithInterval(double? value, IReadOnlyList<double>? interval) =>
        Verdict.Range(interval) is { } range && interval is not [0, 0]
            ? Html.Of($"{Fixed(value, 3)} <small>{range}</small>")
            : Fixed(value, 3);

    private static Html[] Row(TrialSummary trial) =>
    [
        trial.Algorithm,
        WithInterval(trial.AchievedRate, trial.AchievedRateInterval),
        WithInterval(trial.Gain, trial.GainInterval),
        Fixed(trial.Rate, 3),
        Fixed(trial.GainShare, 3),
        $"{trial.FramesUsed}",
    ];
}
