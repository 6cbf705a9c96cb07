using Testbed.Reports.Pages;
using Testbed.Reports.Plotting;
using Testbed.Reports.Reading;
using Testbed.Results;

namespace Testbed.Reports.Runs;

/// <summary>Plots of the interference that a run met, in time and in frequency. A run in clean air has none.</summary>
internal sealed class RoomFigures(RunFiles run)
{
    /// <summary>A noise floor that moves by less is not worth a plot.</summary>
    private const double MinFloorRangeDb = 3;

    public Figure[] All() => run.Signals?.Interference is { } interference
        ? [.. new[] { InTime(interference), FloorInTime(interference), InFrequency(interference) }.OfType<Figure>()]
        : [];

    private static Curve OverTime(string label, StoredInterference interference, Func<InterferenceSlice, double> value) =>
        new(label, [.. interference.Timeline.Select(slice => new CurvePoint(slice.Seconds, value(slice)))], CurveStyle.Trace);

    private Figure? InTime(StoredInterference interference)
    {
        if (interference.Bursts is null)
        {
            return null;
        }

        var y = new ChartAxis("Symbols hit", "%") { Minimum = 0, Maximum = 100 };
        return Plot(
            "interference-time",
            new("Interference in time", new("Time", "s"), y, [OverTime("Symbols hit", interference, slice => 100 * slice.HitShare)]),
            "The share of the silent and data symbols that bursts hit, and that were left out.");
    }

    private Figure? FloorInTime(StoredInterference interference)
    {
        double[] levels = [.. interference.Timeline.Select(slice => slice.FloorDbfs).Where(double.IsFinite)];
        if (levels.Length == 0
            || (interference.Bursts is not null && interference.Tones.Count == 0 && levels.Max() - levels.Min() < MinFloorRangeDb))
        {
            return null;
        }

        Curve[] curves =
        [
            OverTime("Noise and steady interference", interference, slice => slice.FloorDbfs),
            OverTime("Cancelled tones", interference, slice => slice.TonesDbfs ?? double.NaN),
        ];
        var y = new ChartAxis("Level", "dBFS") { Minimum = Math.Floor(levels.Min()) - MinFloorRangeDb };
        return Plot(
            "interference-level",
            new("Steady interference in time", new("Time", "s"), y, [.. curves.Where(curve => curve.HasValues)]),
            "The level between bursts, which counts as noise, and that of the tones taken out of it.");
    }

    private Figure? InFrequency(StoredInterference interference)
    {
        var spectrum = run.Signals!.Spectrum;
        var hertz = spectrum?.FrequencyHz ?? [];
        Curve[] curves =
        [
            StateFigures.Level("Between bursts", hertz, spectrum?.SilenceDbfs),
            StateFigures.Level("During bursts", hertz, interference.BurstDbfs),
            new(
                "Cancelled tones",
                [.. interference.Tones.Select(tone => new CurvePoint(tone.OffsetHz / 1e3, tone.LevelDbfs))],
                CurveStyle.Markers),
        ];
        return hertz.Length == 0 ? null : Plot(
            "interference-frequency",
            new(
                "Interference in frequency",
                new("Offset from the carrier", "kHz"),
                new("Power per bin", "dBFS"),
                [.. curves.Where(curve => curve.HasValues)]),
            "The silence, when no user sends. A tone is shown with its whole power.");
    }

    private Figure Plot(string name, Chart chart, string caption) =>
        new(name, chart with { Subtitle = Provenance.Line(run, false), Height = TimeFigures.Height }, caption);
}
