using System.Text.Json.Nodes;
using Testbed.Reports.Pages;
using Testbed.Reports.Reading;

namespace Testbed.Reports.Runs;

/// <summary>What a run's numbers rest on. Every page and every plot says so.</summary>
internal static class Provenance
{
    public static string Scoring(string? scoredOn) => scoredOn switch
    {
        "truth" => "scored on the true channel",
        "estimate" => "scored on the estimated channel",
        _ => "not scored",
    };

    public static string Scoring(IEnumerable<string?> scoredOn) =>
        scoredOn.OfType<string>().Distinct().ToArray() is var kinds && kinds.Length > 1 ? "scored on true and on estimated channels" : Scoring(kinds.FirstOrDefault());

    public static string Radios(IEnumerable<bool> simulated) => simulated.Distinct().ToArray() switch
    {
        [] => "radios not recorded",
        [true] => "simulated radios",
        [false] => "real radios",
        _ => "real and simulated radios",
    };

    public static string Scoring(RunFiles run) => Scoring(run.Summary.Text("scored_on"));

    public static string Radios(IEnumerable<JsonNode?> radios) => Radios(radios.Select(radio => radio.Flag("simulated")));

    public static string Radios(RunFiles run) => Radios(run.Radios);

    /// <summary>Null for a run that is no replay.</summary>
    public static string? Replay(RunFiles run) => run.Manifest.Field("replay") is null ? null : RanAnotherLearner(run) ? "replay: another learner on measured channels" : "replay";

    public static bool RanAnotherLearner(RunFiles run) => run.Manifest.Field("replay").Text("mode") == "measured_channels";

    /// <summary>One line for under a plot's title.</summary>
    public static string Line(RunFiles run, bool scored) => string.Join(", ", new[] { Radios(run), scored && !RanAnotherLearner(run) ? Scoring(run) : null, Replay(run) }.OfType<string>());

    public static Html Status(string? status) => Page.Badge(
        status?.Replace('_', ' ') ?? "unknown",
        status switch { "completed" or "pass" => "good", "failed" or "fail" => "bad", RunFiles.Running or "measured" or "skipped" or "not_run" => "plain", _ => "warn" });

    public static Html Badges(RunFiles run) => Html.Join(
    [
        Status(run.Status),
        Page.Badge(Radios(run)),
        Page.Badge(Scoring(run)),
        run.Summary.Field("calibration").Items("steps") is { Length: > 0 } steps ? Page.Badge($"calibrated: {string.Join(", ", steps.AsEnumerable())}") : Html.Empty,
        Replay(run) is { } replay ? Page.Badge(replay, "warn") : Html.Empty,
    ]);
}
