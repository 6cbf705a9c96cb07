using Testbed.Mimo.Algebra;
using Testbed.Reports.Pages;
using Testbed.Reports.Plotting;
using Testbed.Reports.Reading;
using Testbed.Results;

namespace Testbed.Reports.Runs;

/// <summary>
/// Plots of where a run stands: its covariances, channel and spectrum. Each is null where the run has nothing to show in it.
/// </summary>
internal sealed class StateFigures(RunFiles run)
{
    private const int MaxBars = 128;
    private const int MaxMapRows = 32;
    private const int MaxMapColumns = 100;
    private const double MapRangeDb = 50;

    /// <summary>The eigenvalues of each of a user's subbands, largest first.</summary>
    public static double[][] Eigenvalues(UserSummary user) =>
        [.. user.Covariance.Select(stored => stored?.ToSquare()?.CovarianceEigenvalues() ?? [])];

    /// <summary>The share of a user's power in its strongest mode, its second and so on, over all subbands.</summary>
    public static double[] ModeShares(double[][] subbands) =>
        [.. Enumerable.Range(0, subbands.Select(values => values.Length).DefaultIfEmpty().Max())
            .Select(rank => subbands.Sum(values => values.ElementAtOrDefault(rank)))];

    /// <summary>A spectrum against kilohertz.</summary>
    public static Curve Level(string label, double[] hertz, double[]? dbfs) =>
        new(label, [.. hertz.Zip(dbfs ?? [], (x, y) => new CurvePoint(x / 1e3, y))]);

    public Figure? Covariances()
    {
        (string Name, double[][] Subbands)[] users = [.. run.Users.Zip(run.Summary.Users.Select(Eigenvalues))];
        var count = users.Sum(user => user.Subbands.Length);
        if (count == 0 || run.Summary.Rate is null)
        {
            return null;
        }

        var apart = count > users.Length && count <= MaxBars;
        (string Label, double[] Values)[] bars = apart
            ? [.. users.SelectMany(user => user.Subbands.Select((values, subband) => ($"{user.Name}/{subband}", values)))]
            : [.. users.Select(user => (user.Name, ModeShares(user.Subbands)))];
        var ranks = bars.Max(bar => bar.Values.Length);
        var shown = Math.Min(ranks, ChartSeries.DistinctColors);
        Curve Layer(int rank)
        {
            var upTo = rank == shown - 1 ? ranks : rank + 1;
            var label = upTo > rank + 1 ? $"λ{rank + 1} to λ{upTo}" : $"λ{rank + 1}";
            var points = bars.Select((bar, x) => new CurvePoint(x, bar.Values.Take(upTo).Sum(), bar.Values.Take(rank).Sum()));
            return new(label, [.. points], CurveStyle.Bars);
        }

        var x = new ChartAxis(apart ? "User/subband" : "User") { Categories = [.. bars.Select(bar => bar.Label)] };
        var y = new ChartAxis("Eigenvalue", "share of power") { Minimum = 0 };
        var summed = count > users.Length && !apart ? ", summed over subbands" : "";
        return Plot(
            "eigenvalues",
            new("Eigenvalues of each covariance", x, y, [.. Enumerable.Range(0, shown).Select(Layer)]),
            $"The latest covariances{summed}. Equal parts are uniform power, and one part is beamforming.");
    }

    public Figure? Channel()
    {
        var links = run.Signals?.LinkSnrDb ?? [];
        if (!links.Any(row => row.Any(double.IsFinite)))
        {
            return null;
        }

        // Past the size that a picture can show, a cell is the mean power of a block of links.
        var down = ((links.Length - 1) / MaxMapRows) + 1;
        var across = ((links.Max(row => row.Length) - 1) / MaxMapColumns) + 1;
        static double MeanDb(IEnumerable<double> levels) =>
            Decibels.FromPower(levels.Average(level => double.IsFinite(level) ? Decibels.ToPower(level) : 0));
        double[] Blocks(double[][] rows) =>
            [.. rows.SelectMany(row => row.Index()).GroupBy(link => link.Index / across, link => link.Item).Select(MeanDb)];
        double[][] cells = [.. links.Chunk(down).Select(Blocks)];
        var columns = run.Users.Zip(run.Manifest.Users).SelectMany(user =>
            Enumerable.Range(0, Math.Clamp(user.Second.Antennas, 0, Limits.AntennasPerUser)).Select(antenna => $"{user.First}/{antenna}"));
        var x = new ChartAxis("User/transmit antenna") { Categories = [.. columns.Chunk(across).Select(names => names[0])] };
        var y = new ChartAxis("Receive antenna") { Categories = [.. cells.Select((_, row) => $"{row * down}")] };
        double[] levels = [.. cells.SelectMany(row => row).Where(double.IsFinite).DefaultIfEmpty()];
        var scale = new ChartAxis("|h|² over noise", "dB") { Minimum = Math.Max(levels.Min(), levels.Max() - MapRangeDb) };
        return Plot(
            "channel",
            new("Channel magnitudes", x, y, []) { Map = new(scale, cells) },
            $"Each link as measured and whitened, with the user's whole power on "
            + $"it{(down * across > 1 ? $", in blocks of {down} × {across}" : "")}.");
    }

    public Figure? Spectrum()
    {
        var spectrum = run.Signals?.Spectrum;
        var hertz = spectrum?.FrequencyHz ?? [];
        Curve[] curves = [Level("Data symbols", hertz, spectrum?.DataDbfs), Level("Silence", hertz, spectrum?.SilenceDbfs)];
        return hertz.Length == 0 ? null : Plot(
            "spectrum",
            new("Received spectrum", new("Offset from the carrier", "kHz"), new("Power per bin", "dBFS"), curves),
            "The mean over antennas and frames. A peak in the silence is a spur or an interferer.");
    }

    private Figure Plot(string name, Chart chart, string caption) =>
        new(name, chart with { Subtitle = Provenance.Line(run, false), Height = TimeFigures.Height }, caption);
}
