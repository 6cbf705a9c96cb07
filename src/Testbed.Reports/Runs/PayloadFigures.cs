using Testbed.Modem.Modulation;
using Testbed.Reports.Pages;
using Testbed.Reports.Plotting;
using Testbed.Reports.Reading;
using Testbed.Results;

namespace Testbed.Reports.Runs;

/// <summary>The plots of a coded payload. Each is null where the run has nothing to show in it.</summary>
internal sealed class PayloadFigures(RunFiles run)
{
    private const int MaxConstellations = 12;
    private const int ConstellationWidth = 400;
    private const int ConstellationHeight = 410;
    private const int MaxBitsWithLargeMarkers = 6;
    private const int CapacitySteps = 40;

    /// <summary>The share of a constellation's points that its axes must hold.</summary>
    private const double ShownShare = 0.99;

    private static ChartAxis Rate { get; } = new("Rate", "bit/s/Hz") { Minimum = 0 };

    public Figure? BesideRate()
    {
        var trials = run.Summary.Trials;
        if (trials.All(trial => trial.Goodput is null))
        {
            return null;
        }

        Curve Of(string label, double shift, Func<TrialSummary, double?> value, Func<TrialSummary, IReadOnlyList<double>?> interval)
        {
            CurvePoint Point(TrialSummary trial, int index) => interval(trial) is [var low, var high]
                ? new(index + shift, value(trial) ?? double.NaN, low, high)
                : new(index + shift, value(trial) ?? double.NaN);
            return new(label, [.. trials.Select(Point)], CurveStyle.Markers);
        }

        Curve[] curves =
        [
            Of("Rate", -0.15, trial => trial.Rate, _ => null),
            Of("Achieved rate", 0, trial => trial.AchievedRate, trial => trial.AchievedRateInterval),
            Of("Goodput", 0.15, trial => trial.Goodput, trial => trial.GoodputInterval),
        ];
        var names = new ChartAxis("Learner") { Categories = [.. trials.Select((_, index) => TrialName(index))] };
        const string Caption = "Goodput counts the correct information bits. Bars are 95% intervals, often smaller than the marker.";
        return Plot("goodput_beside_rate", "Goodput beside rate", names, Rate, curves, Caption, isScored: true);
    }

    public Figure? Goodput() => AgainstTime(
        "goodput",
        "Goodput of each frame",
        Rate with { Quantity = "Goodput" },
        trial => trial.Goodput,
        "A dip is a frame that lost blocks.");

    public Figure? BlockErrors() => AgainstTime(
        "block_errors",
        "Block errors",
        new("Blocks lost so far") { Minimum = 0 },
        trial => trial.Errors,
        "A lost stream is not cancelled, and often takes those after it along.");

    public Figure? ChosenRates()
    {
        StreamRow[] rows = [.. run.Payload.Samples.Where(row => double.IsFinite(row.SinrDb))];
        if (rows.Length == 0)
        {
            return null;
        }

        Curve Of(Qam qam)
        {
            var own = rows.Where(row => row.ModulationBits == qam.BitsPerSymbol);
            return new(qam.Name, [.. own.Select(row => new CurvePoint(row.SinrDb, row.CodeRate * row.ModulationBits))], CurveStyle.Dots);
        }

        var lowest = rows.Min(row => row.SinrDb) - 1;
        var highest = rows.Max(row => row.SinrDb) + 1;
        var sinrsDb = Enumerable.Range(0, CapacitySteps + 1).Select(step => double.Lerp(lowest, highest, (double)step / CapacitySteps));
        CurvePoint[] capacity = [.. sinrsDb.Select(sinrDb => new CurvePoint(sinrDb, Math.Log2(1 + Decibels.ToPower(sinrDb))))];
        return Plot(
            "chosen_rates",
            "Chosen rates",
            new("SINR after equalisation", "dB"),
            new("Rate of a stream", "bits for each symbol") { Minimum = 0 },
            [.. Qam.All.Select(Of), new("log2(1 + SINR)", capacity, CurveStyle.Reference)],
            "Each dot is one stream in one frame, of any trial. One above the line lost its blocks.");
    }

    public IEnumerable<Figure> Constellations() => (run.Signals?.Constellations ?? []).Take(MaxConstellations).Select(Constellation);

    private Figure Constellation(Constellation stream)
    {
        CurvePoint[] points = [.. (stream.I ?? []).Zip(stream.Q ?? [], (real, imaginary) => new CurvePoint(real, imaginary))];
        double[] sizes = [.. points.Select(point => Math.Max(Math.Abs(point.X), Math.Abs(point.Y))).Where(double.IsFinite).Order()];
        var limit = Math.Max(1.5, 1.1 * sizes.ElementAtOrDefault((int)(ShownShare * sizes.Length)));
        var qam = Qam.All.FirstOrDefault(known => known.BitsPerSymbol == stream.ModulationBits) ?? Qam.Qpsk;
        var ideal = Enumerable.Range(0, 1 << qam.BitsPerSymbol).Select(qam.Point).Select(point => new CurvePoint(point.I, point.Q));
        var axis = new ChartAxis("I") { Minimum = -limit, Maximum = limit };
        var evm = stream.EvmDb is null ? "not decoded" : $"EVM {PageParts.Fixed(stream.EvmDb, 1)} dB";
        var idealStyle = qam.BitsPerSymbol > MaxBitsWithLargeMarkers ? CurveStyle.Dots : CurveStyle.Markers;
        Curve[] curves = [new("Received", points, CurveStyle.Dots), new("Sent", [.. ideal], idealStyle)];
        var title = $"{TrialName(stream.Trial)}: {run.UserName(stream.User)}, mode {stream.Mode}";
        var chart = new Chart(title, axis, axis with { Quantity = "Q" }, curves)
        {
            Subtitle = $"{qam.Name}, rate {PageParts.Fixed(stream.CodeRate, 2)}, {evm}",
            Width = ConstellationWidth,
            Height = ConstellationHeight,
            HasLegend = false,
        };
        var name = $"constellation_{stream.Trial}_{stream.User}_{stream.Mode}";
        return new(name, chart, "The last frame in blue, and the ideal points in red.");
    }

    private string TrialName(int trial) => run.Summary.Trials.ElementAtOrDefault(trial)?.Algorithm ?? $"trial {trial}";

    private Figure? AgainstTime(
        string name, string title, ChartAxis y, Func<PayloadHistory.TrialHistory, IEnumerable<CurvePoint>> points, string caption)
    {
        Curve Of(PayloadHistory.TrialHistory trial, int index) => new(TrialName(index), [.. points(trial)], CurveStyle.Trace);
        Curve[] curves = [.. run.Payload.Trials.Select(Of)];
        return Plot(name, title, TimeFigures.Time(run.Frames.FirstSeconds, run.Frames.LastSeconds), y, curves, caption);
    }

    private Figure? Plot(string name, string title, ChartAxis x, ChartAxis y, Curve[] curves, string caption, bool isScored = false)
    {
        var chart = new Chart(title, x, y, curves) { Subtitle = Provenance.Line(run, isScored), Height = TimeFigures.Height };
        return curves.Any(curve => curve.HasValues) ? new(name, chart, caption) : null;
    }
}
