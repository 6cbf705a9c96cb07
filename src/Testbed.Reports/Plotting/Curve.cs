namespace Testbed.Reports.Plotting;

/// <summary>A point, with the ends of its confidence band if it has one. A Y that is not finite leaves a gap.</summary>
internal readonly record struct CurvePoint(double X, double Y, double? Low = null, double? High = null);

internal enum CurveStyle
{
    /// <summary>A coloured line. Each colour has a dash pattern too, so the figure survives printing in grey.</summary>
    Line,

    /// <summary>A line with a marker on each point, for sweeps with few points.</summary>
    LineAndMarkers,

    /// <summary>Markers alone, with an error bar where a point has a band.</summary>
    Markers,

    /// <summary>Small markers alone, for a cloud of points.</summary>
    Dots,

    /// <summary>A thin solid line, for measurements too dense for a dash pattern.</summary>
    Trace,

    /// <summary>A pale line behind the others, for the noisy measurement of what they show.</summary>
    Backdrop,

    /// <summary>A bar for each point, from its Low (or zero) to its Y.</summary>
    Bars,

    /// <summary>A thin black or grey line for a bound or a benchmark.</summary>
    Reference,
}

internal sealed record Curve(string Label, IReadOnlyList<CurvePoint> Points, CurveStyle Style = CurveStyle.Line)
{
    public bool HasValues => Points.Any(point => double.IsFinite(point.Y));

    /// <summary>Picks its colour, dashes and marker, so that they can be the same in several charts. Null takes the next.</summary>
    public int? Look { get; init; }

    /// <summary>How far to the right of its points it is drawn, clear of other curves.</summary>
    public double Shift { get; init; }

    /// <summary>Where set, each point is drawn as a level line that reaches so far to either side.</summary>
    public double? LevelHalfWidth { get; init; }

    /// <summary>The mean of independent runs of equal length, with its 95% confidence band.</summary>
    public static Curve MeanOf(string label, IReadOnlyList<IReadOnlyList<double>> runs) =>
        new(label, [.. runs[0].Select((_, i) => MeanEstimate.Of(runs.Select(run => run[i])).At(i))]);

    /// <summary>The curve with its points where they are drawn.</summary>
    public Curve AsDrawn()
    {
        CurvePoint[] Marks(CurvePoint point) => LevelHalfWidth is { } half
            ? [new(point.X - half, point.Y), new(point.X + half, point.Y), new(point.X, double.NaN)]
            : [point with { X = point.X + Shift }];
        return Shift == 0 && LevelHalfWidth is null ? this : this with { Points = [.. Points.SelectMany(Marks)] };
    }
}
