using Testbed.Reports.Pages;
using Testbed.Reports.Plotting;
using Testbed.Reports.Reading;
using Testbed.Results;

namespace Testbed.Reports.Runs;

/// <summary>A run's plots against time. Each is null where the run has nothing to show in it.</summary>
internal sealed class TimeFigures(RunFiles run)
{
    public const int Height = 410;
    public const double MinSpanSeconds = 1e-3;
    private const int MaxInLegend = 2 * ChartSeries.DistinctColors;
    private const double MarginShare = 1.0 / 80;

    public static ChartAxis SumRate { get; } = new("Sum rate", "bit/s/Hz");

    public static ChartAxis GainShare { get; } = new("Gain share", "0 uniform, 1 capacity");

    private string[] Trials => [run.Manifest.Algorithm ?? "main", .. run.Manifest.Compare];

    /// <summary>The margin keeps the first frames of a long run, where it converges, off the axis line.</summary>
    public static ChartAxis Time(double firstSeconds, double lastSeconds, string quantity = "Time")
    {
        var axis = new ChartAxis(quantity, "s");
        var margin = MarginShare * Math.Max(lastSeconds - firstSeconds, MinSpanSeconds);
        return double.IsFinite(margin) ? axis with { Minimum = firstSeconds - margin, Maximum = lastSeconds + margin } : axis;
    }

    /// <summary>Only where learners are compared.</summary>
    public Figure? Achieved() => Trials.Length < 2 ? null : Plot(
        "achieved_rate",
        "Achieved rate of each learner",
        new("Achieved rate", "bit/s/Hz"),
        PerTrial(FrameColumns.AchievedRate),
        scored: false,
        "From the received samples of each learner's own frames.");

    public Figure? Rate() => Plot(
        "rate",
        "Sum rate",
        SumRate,
        [
            Measured(),
            Column("Rate", FrameColumns.Rate, CurveStyle.Trace),
            Column("Capacity", FrameColumns.Capacity, CurveStyle.Reference),
            Column("Uniform power", FrameColumns.UniformRate, CurveStyle.Reference),
        ],
        scored: true,
        "The rate of the covariances that each frame carried. A gap is a dropped or unscored frame.");

    public Figure? Gain() => Plot(
        "gain_share",
        "Gain share",
        GainShare,
        run.Summary is { Rate: not null, GainShare: null } ? [] : PerTrial(FrameColumns.GainShare),
        scored: true,
        "(rate − uniform) / (capacity − uniform), frame by frame.",
        legend: Trials.Length > 1);

    public Figure? UserRates() =>
        PerUser(
            "user_rates",
            "Rate of each user",
            new("Rate", "bit/s/Hz"),
            FrameColumns.Rate,
            "Under single-user decoding, so they add up to less than the sum rate.");

    public Figure? Snr() => PerUser("snr", "Signal-to-noise ratio", new("SNR", "dB"), FrameColumns.SnrDb, "From each user's pilots.");

    public Figure? CarrierOffset() =>
        PerUser(
            "carrier_offset",
            "Carrier offset",
            new("Carrier offset", "Hz"),
            FrameColumns.CfoHz,
            "As the receiver sees it. The transmitter corrects for it.");

    public Figure? Delay() =>
        PerUser(
            "delay",
            "Delay",
            new("Change of delay", "samples"),
            FrameColumns.DelaySamples,
            "Since each user's first frame. A slope is sample-clock drift.",
            fromFirst: true);

    public Figure? Faults() => FaultFigure.Of(run);

    private Curve[] PerTrial(string column) =>
        [.. Trials.Select((name, trial) => new Curve(name, [.. run.Frames[column, trial].Points()], CurveStyle.Trace))];

    /// <summary>Runs stored without an achieved rate have the measured rate.</summary>
    private Curve Measured()
    {
        var achieved = Column("Achieved", FrameColumns.AchievedRate, CurveStyle.Backdrop);
        return achieved.HasValues ? achieved : Column("Measured from samples", FrameColumns.MeasuredRate, CurveStyle.Backdrop);
    }

    private Curve Column(string label, string column, CurveStyle style, double zero = 0) =>
        new(label, [.. run.Frames[column].Points().Select(point => point with { Y = point.Y - zero })], style);

    private Figure? PerUser(string name, string title, ChartAxis y, string column, string caption, bool fromFirst = false)
    {
        Curve OfUser(string user, int index)
        {
            var own = FrameColumns.OfUser(index, column);
            return Column(user, own, CurveStyle.Trace, zero: fromFirst ? run.Frames[own].First : 0);
        }

        Curve[] curves = [.. run.Users.Select(OfUser)];
        var legend = curves.Length <= MaxInLegend;
        return Plot(
            name,
            legend ? title : $"{title} ({curves.Length} users)",
            y,
            curves,
            scored: column == FrameColumns.Rate,
            caption,
            legend,
            keepEmpty: true);
    }

    /// <summary>Keeping an empty curve keeps each user's colour the same from plot to plot.</summary>
    private Figure? Plot(
        string name,
        string title,
        ChartAxis y,
        Curve[] curves,
        bool scored,
        string caption,
        bool legend = true,
        bool keepEmpty = false)
    {
        Curve[] filled = [.. curves.Where(curve => curve.HasValues)];
        if (filled.Length == 0)
        {
            return null;
        }

        var chart = new Chart(title, Time(run.Frames.FirstSeconds, run.Frames.LastSeconds), y, keepEmpty ? curves : filled);
        return new(name, chart with { Subtitle = Provenance.Line(run, scored), Height = Height, HasLegend = legend }, caption);
    }
}
