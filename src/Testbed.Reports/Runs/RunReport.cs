using System.Globalization;
using Testbed.Reports.Pages;
using Testbed.Reports.Reading;
using static Testbed.Reports.Pages.Page;

namespace Testbed.Reports.Runs;

/// <summary>The page of one run or replay, saved or live.</summary>
internal static class RunReport
{
    public static Page Create(RunFiles run)
    {
        var (time, state) = (new TimeFigures(run), new StateFigures(run));
        static Figure[] Present(params Figure?[] figures) => [.. figures.OfType<Figure>()];
        var learning = Present(time.Rate(), time.Gain(), time.UserRates(), state.Covariances());
        var links = Present(state.Channel(), state.Spectrum(), time.CarrierOffset(), time.Delay(), time.Snr(), time.Faults());
        var radios = Section("Radios", RadioHealth.Table(run));
        var watching = run.Status == RunFiles.Running;
        var body = Html.Join(
        [
            Html.Of($"<header><h1>{run.Name}</h1>{Provenance.Badges(run)}<p>{Outline(run)}</p></header>"),
            watching ? Html.Of($"""<progress value="{run.Frames.Used + run.Frames.Dropped}" max="{Planned(run)}"></progress>""") : Html.Empty,
            .. Notes(run),
            Tiles(run),
            watching ? radios : Html.Empty,
            Section("Learning", Grid(learning)),
            Section("Channel and links", Grid(links)),
            watching ? Html.Empty : radios,
            Section("Users", Users(run)),
            Warnings(run.Summary),
            Section("Settings", Settings(run)),
            Html.Of($"<footer>{(run.Frames.IsThinned ? "Long curves are thinned to the lowest and highest value of each short stretch; frames.csv has every frame. " : "")}Run by Testbed {run.Manifest.Text("version")}.</footer>"),
        ]);
        return new($"{run.Name}: {run.Status}", body, [.. learning, .. links]);
    }

    /// <summary>What the headline rates are the rates of.</summary>
    public static string Basis(RunFiles run) => run.Summary.Number("rate") is null ? "no scores"
        : run.Status is RunFiles.Running or RunFiles.Unfinished ? $"figures {(run.Summary.Flag("channel_varies") ? "are means up to" : "as of")} the last checkpoint"
        : run.Summary.Flag("channel_varies") ? "figures are means over time" : "figures are for the final covariances";

    private static string? Planned(RunFiles run) => run.Settings.FirstOrDefault(setting => setting.Key == "frames").Value;

    private static string Outline(RunFiles run)
    {
        var plan = run.Manifest.Field("plan");
        var started = DateTimeOffset.TryParse(run.Manifest.Text("started"), CultureInfo.InvariantCulture, out var when) ? $" · {when.UtcDateTime:yyyy-MM-dd HH:mm} UTC" : "";
        return $"{run.Manifest.Text("algorithm")} · {run.Users.Count} {(run.Users.Count == 1 ? "user" : "users")}, {plan.Number("receive_antennas")} receive antennas · "
            + $"{plan.Number("sample_rate") / 1e6:0.######} MS/s · seed {run.Manifest.Field("seed")}{started} · {Basis(run)}";
    }

    private static IEnumerable<Html> Notes(RunFiles run)
    {
        if (run.Summary.Text("error") is { } error)
        {
            yield return Note(error, "bad");
        }

        if (run.Status == RunFiles.Unfinished)
        {
            yield return Note("This run has no summary: it was killed, or is still going. The page shows what it had written.");
        }

        if (Provenance.Replay(run) is not null)
        {
            var how = Provenance.RanAnotherLearner(run) ? "This learner is not the recorded one. It ran on the channels measured from the recording, and its covariances were never on the air." : "";
            yield return Note($"A replay of {run.Manifest.Field("replay").Text("source")}. {how}", "plain");
        }

        var clipped = run.Summary.Field("clipped");
        if (clipped.Number("transmit") + clipped.Number("receive") > 0)
        {
            yield return Note($"Samples clipped: {clipped.Number("transmit")} in transmission and {clipped.Number("receive")} in reception.");
        }

        if (run.Frames.Unreadable + run.Events.Unreadable > 0)
        {
            yield return Note($"Damaged rows are left out: {run.Frames.Unreadable} of frames.csv and {run.Events.Unreadable} of events.csv.");
        }
    }

    private static Html Tiles(RunFiles run)
    {
        static Html Tile(string name, string value, string unit) => Html.Of($"""<div class="tile"><span>{name}</span><b>{value}</b> <small>{unit}</small></div>""");
        Html Rate(string name, string key) => Tile(name, Fixed(run.Summary.Number(key), 3), "bit/s/Hz");
        var (used, dropped) = FrameCounts(run);
        Html[] tiles =
        [
            Tile("Gain share", Fixed(run.Summary.Number("gain_share"), 3), ""),
            Rate("Rate", "rate"),
            Rate("Capacity", "capacity"),
            Rate("Uniform power", "uniform_rate"),
            Rate("Measured rate", "measured_rate"),
            Tile("Frames used", $"{used}", Planned(run) is { } planned ? $"of {planned}" : ""),
            Tile("Frames dropped", $"{dropped}", ""),
        ];
        return Html.Of($"""<div class="tiles">{Html.Join(tiles)}</div>""");
    }

    /// <summary>The rows are ahead of a checkpoint, and a summary is ahead of rows that a full disk cut short.</summary>
    public static (double Used, double Dropped) FrameCounts(RunFiles run) =>
        (Math.Max(run.Frames.Used, run.Summary.Field("frames").Number("used") ?? 0), Math.Max(run.Frames.Dropped, run.Summary.Field("frames").Number("dropped") ?? 0));

    private static Html Users(RunFiles run) => run.Summary.Number("rate") is null ? Html.Empty : Table(
        ["User", "Antennas", "Rate (bit/s/Hz)", "Power in each mode", "SNR (dB)", "Carrier offset (Hz)", "Delay (samples)", "Frames absent"],
        run.Summary.Items("users").Select(user => new Html[]
        {
            user.Text("name"),
            Fixed(user.Number("antennas"), 0),
            Fixed(user.Number("rate"), 3),
            string.Join(", ", StateFigures.ModeShares(StateFigures.Eigenvalues(user)).Select(share => Fixed(share, 3))),
            Fixed(user.Number("snr_db"), 1),
            Fixed(user.Number("cfo_hz"), 1),
            Fixed(user.Number("delay_samples"), 2),
            Fixed(user.Number("frames_absent"), 0),
        }));

    private static Html Settings(RunFiles run)
    {
        var tables = run.Settings.GroupBy(setting => setting.Key.LastIndexOf('.') is var dot and > 0 ? setting.Key[..dot] : "experiment").Select(table => Html.Of(
            $"<div><h3>{table.Key}</h3><dl>{Html.Join(table.Select(setting => Html.Of($"<dt>{setting.Key.Split('.')[^1]}</dt><dd>{setting.Value}</dd>")))}</dl></div>"));
        return run.Settings.Count == 0 ? Html.Empty : Html.Of($"""<div class="settings">{Html.Join(tables)}</div>""");
    }
}
