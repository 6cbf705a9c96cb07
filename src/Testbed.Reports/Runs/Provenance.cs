using Testbed.Reports.Pages;
using Testbed.Reports.Reading;
using Testbed.Results;

namespace Testbed.Reports.Runs;

/// <summary>What a run's numbers rest on. Every page and every plot says so.</summary>
internal static class Provenance
{
    public static string Scoring(IEnumerable<string?> scoredOn) => scoredOn.OfType<string>().Distinct().ToArray() switch
    {
        [ScoredOn.Truth] => "scored on the true channel",
        [ScoredOn.Estimate] => "scored on the estimated channel",
        [_, _, ..] => "scored on true and on estimated channels",
        _ => "not scored",
    };

    public static string Scoring(RunFiles run) => Scoring([run.Summary.ScoredOn]);

    public static string Radios(IEnumerable<bool> simulated) => simulated.Distinct().ToArray() switch
    {
        [] => "radios not recorded",
        [true] => "simulated radios",
        [false] => "real radios",
        _ => "real and simulated radios",
    };

    public static string Radios(IEnumerable<StoredRadio> radios) => Radios(radios.Select(radio => radio.Simulated));

    /// <summary>Null for a run that is no replay.</summary>
    public static string? Replay(RunFiles run) => run.Manifest.Replay switch
    {
        null => null,
        { Mode: ReplayOrigin.OnMeasuredChannels } => "replay: another learner on measured channels",
        _ => "replay",
    };

    public static bool RanAnotherLearner(RunFiles run) => run.Manifest.Replay?.Mode == ReplayOrigin.OnMeasuredChannels;

    /// <summary>One line for under a plot's title.</summary>
    public static string Line(RunFiles run, bool scored)
    {
        string?[] parts = [Radios(run.Radios), scored && !RanAnotherLearner(run) ? Scoring(run) : null, Replay(run)];
        return string.Join(", ", parts.OfType<string>());
    }

    public static Html Status(string? status)
    {
        var tone = status switch
        {
            Outcomes.Completed or "pass" => "good",
            Outcomes.Failed or "fail" => "bad",
            Outcomes.Running or "measured" or "skipped" or "not_run" => "plain",
            _ => "warn",
        };
        return PageParts.Badge(status?.Replace('_', ' ') ?? "unknown", tone);
    }

    public static Html Badges(RunFiles run, WarningList warnings) => Html.Join(
    [
        Status(run.Status),
        warnings.Count,
        PageParts.Badge(Radios(run.Radios)),
        PageParts.Badge(Scoring(run)),
        run.Summary.Calibration?.Steps is { Count: > 0 } steps ? PageParts.Badge($"calibrated: {string.Join(", ", steps)}") : Html.Empty,
        Replay(run) is { } replay ? PageParts.Badge(replay, "warn") : Html.Empty,
    ]);
}
