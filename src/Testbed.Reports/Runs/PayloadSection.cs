using Testbed.Reports.Pages;
using Testbed.Reports.Reading;
using Testbed.Results;
using static Testbed.Reports.Pages.PageParts;

namespace Testbed.Reports.Runs;

/// <summary>The part of a run's page on its coded payload. It is empty for Gaussian codewords.</summary>
internal sealed class PayloadSection
{
    private readonly RunFiles run;

    public PayloadSection(RunFiles run)
    {
        this.run = run;
        var figures = new PayloadFigures(run);
        Plots = [.. new[] { figures.BesideRate(), figures.Goodput(), figures.ChosenRates(), figures.BlockErrors() }.OfType<Figure>()];
        Constellations = [.. figures.Constellations()];
    }

    public Figure[] Plots { get; }

    public Figure[] Constellations { get; }

    public Html ToHtml() => Html.Join(
    [
        Section("Coded payload", Trials()),
        run.Payload.Unreadable > 0 ? Note($"Damaged rows are left out: {run.Payload.Unreadable} of payload.csv.") : Html.Empty,
        Section("Files", Files()),
        Section("Goodput, rates and errors", Grid(Plots)),
        Section("Streams", Streams()),
        Section("Constellations", SmallGrid(Constellations)),
    ]);

    private static Html SmallGrid(Figure[] figures) =>
        figures.Length == 0 ? Html.Empty : Html.Of($"""<div class="small">{Grid(figures)}</div>""");

    private static string Percent(double part, double whole) => whole > 0 ? $"{Fixed(100 * part / whole, 1)}%" : "";

    private Html Trials()
    {
        TrialSummary[] trials = [.. run.Summary.Trials.Where(trial => trial.Payload is not null)];
        return trials.Length == 0 ? Html.Empty : Table(
            ["Learner", "Rate", "Goodput", "Goodput over rate", "Throughput (kbit/s)", "Block errors", "Frames not decoded"],
            trials.Select(trial => new Html[]
            {
                trial.Algorithm,
                Fixed(trial.Rate, 3),
                TrialTable.WithInterval(trial.Goodput, trial.GoodputInterval),
                Fixed(trial.Goodput / trial.Rate, 2),
                Fixed(trial.ThroughputBps / 1e3, 1),
                $"{trial.Payload!.BlockErrors} of {trial.Payload.Blocks}",
                Fixed(trial.Payload.FramesNotDecoded, 0),
            }));
    }

    private Html Files() => run.Summary.Files is not { Count: > 0 } files ? Html.Empty : Table(
        ["User", "Outcome", "Saved as", "Bytes", "Bytes received", "Bytes lost on the way"],
        files.Select(file => new Html[]
        {
            run.UserName(file.User),
            Outcome(file),
            file.File,
            Fixed(file.Bytes, 0),
            Fixed(file.BytesReceived, 0),
            Fixed(file.BytesLost, 0),
        }));

    private Html Outcome(FileSummary file)
    {
        if (file.Complete)
        {
            return Badge("whole, SHA-256 matches", "good");
        }

        return run.IsRunning ? Badge("on its way", "plain") : Badge("not whole", "bad");
    }

    private Html Streams()
    {
        var rows = run.Summary.Trials.SelectMany(trial => trial.Payload?.Streams.Select(stream => Stream(trial, stream)) ?? []).ToList();
        return rows.Count == 0 ? Html.Empty : Table(
            ["Learner", "User", "Mode", "Frames", "Modulations", "Mean code rate", "SINR (dB)", "EVM (dB)", "Block errors"],
            rows);
    }

    private Html[] Stream(TrialSummary trial, StreamSummary stream) =>
    [
        trial.Algorithm,
        run.UserName(stream.User),
        Fixed(stream.Mode, 0),
        Fixed(stream.Frames, 0),
        string.Join(", ", stream.Modulations.Select(used => $"{used.Key} {Fixed(100.0 * used.Value / stream.Frames, 0)}%")),
        Fixed(stream.CodeRate, 2),
        Fixed(stream.SinrDb, 1),
        Fixed(stream.EvmDb, 1),
        Percent(stream.BlockErrors, stream.Blocks),
    ];
}
