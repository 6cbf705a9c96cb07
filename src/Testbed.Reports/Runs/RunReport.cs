using System.Globalization;
using Testbed.Reports.Pages;
using Testbed.Reports.Reading;
using Testbed.Results;
using static Testbed.Reports.Pages.PageParts;

namespace Testbed.Reports.Runs;

/// <summary>The page of one run or replay, saved or live.</summary>
internal static class RunReport
{
    private const string Thinned =
        "Long curves are thinned to the lowest and highest value of each short stretch; frames.csv has every frame. ";

    public static Page Create(RunFiles run)
    {
        var time = new TimeFigures(run);
        var state = new StateFigures(run);
        var learning = Present(time.Achieved(), time.Rate(), time.Gain(), time.UserRates(), state.Covariances());
        var links = Present(state.Channel(), state.Spectrum(), time.CarrierOffset(), time.Delay(), time.Snr(), time.Faults());
        var room = new RoomFigures(run).All();
        var payload = new PayloadSection(run);
        var radios = Section("Radios", RadioHealth.Table(run));
        var warnings = new WarningList(run.Summary.Warnings);
        var body = Html.Join(
        [
            Html.Of($"<header><h1>{run.Name}</h1>{Provenance.Badges(run, warnings)}<p>{Outline(run)}</p></header>"),
            run.IsRunning
                ? Html.Of($"""<progress value="{run.Frames.Used + run.Frames.Dropped}" max="{Planned(run)}"></progress>""")
                : Html.Empty,
            Verdict.Of(run.Summary) is { } verdict ? Html.Of($"""<p class="verdict">{verdict}</p>""") : Html.Empty,
            .. Notes(run),
            warnings.Top,
            Tiles(run),
            Section("Learners side by side", TrialTable.Of(run.Summary)),
            run.IsRunning ? radios : Html.Empty,
            payload.ToHtml(),
            Section("Learning", Grid(learning)),
            Section("Channel and links", Grid(links)),
            Section("Interference", Grid(room)),
            run.IsRunning ? Html.Empty : radios,
            Section("Users", Users(run)),
            warnings.Rest,
            Section("Settings", Settings(run)),
            Html.Of($"<footer>{(run.Frames.IsThinned ? Thinned : "")}Run by Testbed {run.Manifest.Version}.</footer>"),
        ]);
        return new($"{run.Name}: {run.Status}", body, [.. payload.Plots, .. payload.Constellations, .. learning, .. links, .. room]);
    }

    /// <summary>What the headline rates are the rates of.</summary>
    public static string Basis(RunFiles run)
    {
        if (run.Summary.Rate is null)
        {
            return "no scores";
        }

        var varies = run.Summary.ChannelVaries == true;
        if (run.IsRunning || run.Status == RunFiles.Unfinished)
        {
            return varies ? "figures are means up to the last checkpoint" : "figures as of the last checkpoint";
        }

        return varies ? "figures are means over time" : "figures are for the final covariances";
    }

    /// <summary>The rows are ahead of a checkpoint, and a summary is ahead of rows that a full disk cut short.</summary>
    public static (long Used, long Dropped) FrameCounts(RunFiles run) =>
        (Math.Max(run.Frames.Used, run.Summary.Frames.Used), Math.Max(run.Frames.Dropped, run.Summary.Frames.Dropped));

    private static Figure[] Present(params Figure?[] figures) => [.. figures.OfType<Figure>()];

    private static string? Planned(RunFiles run) => run.Settings.FirstOrDefault(setting => setting.Key == "frames").Value;

    private static string Outline(RunFiles run)
    {
        var manifest = run.Manifest;
        var hasStart = DateTimeOffset.TryParse(manifest.Started, CultureInfo.InvariantCulture, out var started);
        string?[] parts =
        [
            manifest.Algorithm,
            $"{run.Users.Count} {(run.Users.Count == 1 ? "user" : "users")}, {manifest.Plan?.ReceiveAntennas} receive antennas",
            $"{manifest.Plan?.SampleRateHz / 1e6:0.######} MS/s",
            $"seed {manifest.Seed}",
            hasStart ? $"{started.UtcDateTime:yyyy-MM-dd HH:mm} UTC" : null,
            Basis(run),
        ];
        return string.Join(" · ", parts.OfType<string>());
    }

    private static IEnumerable<Html> Notes(RunFiles run)
    {
        if (run.Summary.Error is { } error)
        {
            yield return Note(error, "bad");
        }

        if (run.Status == RunFiles.Unfinished)
        {
            yield return Note("This run has no summary: it was killed, or is still going. The page shows what it had written.");
        }

        if (run.Manifest.Replay is { } replay)
        {
            const string NeverSent = "This learner is not the recorded one. "
                + "It ran on the channels measured from the recording, and its covariances were never on the air.";
            yield return Note($"A replay of {replay.Source}. {(Provenance.RanAnotherLearner(run) ? NeverSent : "")}", "plain");
        }

        foreach (var user in run.Summary.Users.Where(user => user is { OnAir: false, FramesAbsent: > 0 }))
        {
            yield return Note(
                $"User {user.Name} was absent from the last frames, {user.FramesAbsent} in all. The final rates leave it out.");
        }

        var clipped = run.Summary.Clipped;
        if (clipped.Transmit + clipped.Receive > 0)
        {
            yield return Note($"Samples clipped: {clipped.Transmit} in transmission and {clipped.Receive} in reception.");
        }

        if (run.Frames.Unreadable + run.Events.Unreadable > 0)
        {
            yield return Note(
                $"Damaged rows are left out: {run.Frames.Unreadable} of frames.csv and {run.Events.Unreadable} of events.csv.");
        }
    }

    private static Html Tile(string name, string value, string unit) =>
        Html.Of($"""<div class="tile"><span>{name}</span><b>{value}</b> <small>{unit}</small></div>""");

    private static Html RateTile(string name, double? rate) => Tile(name, Fixed(rate, 3), "bit/s/Hz");

    private static Html Tiles(RunFiles run)
    {
        var summary = run.Summary;
        var (used, dropped) = FrameCounts(run);
        Html[] tiles =
        [
            RateTile("Achieved rate", summary.AchievedRate),
            Tile("Gain share", Fixed(summary.GainShare, 3), ""),
            RateTile("Rate", summary.Rate),
            RateTile("Capacity", summary.Capacity),
            RateTile("Uniform power", summary.UniformRate),
            RateTile("Measured rate", summary.MeasuredRate),
            Tile("Frames used", $"{used}", Planned(run) is { } planned ? $"of {planned}" : ""),
            Tile("Frames dropped", $"{dropped}", ""),
        ];
        return Html.Of($"""<div class="tiles">{Html.Join(tiles)}</div>""");
    }

    private static Html Users(RunFiles run) => run.Summary.Rate is null ? Html.Empty : Table(
        [
            "User",
            "Antennas",
            "Rate alone",
            "Achieved share",
            "Power in each mode",
            "SNR (dB)",
            "Carrier offset (Hz)",
            "Delay (samples)",
            "Frames absent",
        ],
        run.Summary.Users.Select(user => new Html[]
        {
            user.Name,
            Fixed(user.Antennas, 0),
            Fixed(user.Rate, 3),
            Fixed(user.AchievedRate, 3),
            string.Join(", ", StateFigures.ModeShares(StateFigures.Eigenvalues(user)).Select(share => Fixed(share, 3))),
            Fixed(user.SnrDb, 1),
            Fixed(user.CfoHz, 1),
            Fixed(user.DelaySamples, 2),
            Fixed(user.FramesAbsent, 0),
        }));

    private static Html Settings(RunFiles run)
    {
        static string TableOf(string key) => key.LastIndexOf('.') is var dot and > 0 ? key[..dot] : "experiment";
        static Html Entry((string Key, string Value) setting) => Html.Of($"<dt>{setting.Key.Split('.')[^1]}</dt><dd>{setting.Value}</dd>");
        var tables = run.Settings
            .GroupBy(setting => TableOf(setting.Key))
            .Select(table => Html.Of($"<div><h3>{table.Key}</h3><dl>{Html.Join(table.Select(Entry))}</dl></div>"));
        return run.Settings.Count == 0 ? Html.Empty : Html.Of($"""<div class="settings">{Html.Join(tables)}</div>""");
    }
}
