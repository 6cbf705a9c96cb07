using Testbed.Mimo.Learning;
using Testbed.Reports.Plotting;
using Testbed.Reports.Runs;
using Testbed.Results.Sweeps;

namespace Testbed.Reports.Sweeps;

/// <summary>How the learners climb: a curve for each cell and trial against its iterations, averaged over the seeds.</summary>
internal sealed class ConvergenceChart(SweepData data)
{
    private static readonly ChartAxis Iterations = new("Iteration", "the learner's own frames") { Logarithmic = true };

    /// <summary>Null where no point has a curve.</summary>
    public Chart? GainShare() => Draw(", convergence", TimeFigures.GainShare, curve => curve.GainShare);

    public Chart? Gap() =>
        Draw(", optimality gap", new("Capacity − rate", TimeFigures.SumRate.Unit) { Logarithmic = true }, curve => curve.Gap);

    /// <summary>A logarithmic axis has no place for a mean, or the end of a band, that is not above zero.</summary>
    private static CurvePoint Positive(CurvePoint point) =>
        point.Y > 0 ? point with { Low = point.Low > 0 ? point.Low : point.Y } : new(point.X, double.NaN);

    private Chart? Draw(string subject, ChartAxis y, Func<LearningCurve, IReadOnlyList<double>> figure)
    {
        // Uniform power does not climb.
        var all = Enumerable.Range(0, data.Grid.Cells)
            .SelectMany(cell => Enumerable.Range(0, data.Trials).Select(trial => (Cell: cell, Trial: trial)));
        var climbing = all.Where(series => data.Learner([series.Cell], series.Trial) is not (null or Learners.Uniform));
        var curves = climbing.Select(series => Mean(series.Cell, series.Trial, figure));
        if (y.Logarithmic)
        {
            curves = curves.Select(curve => curve with { Points = [.. curve.Points.Select(Positive)] });
        }

        Curve[] drawn = [.. curves.Where(curve => curve.HasValues)];
        return drawn.Length == 0 ? null : data.ToChart(subject, Iterations, y, drawn);
    }

    private Curve Mean(int cell, int trial, Func<LearningCurve, IReadOnlyList<double>> figure)
    {
        LearningCurve[] runs = [.. data.Seeds(cell)
            .Select(result => result?.Convergence.ElementAtOrDefault(trial))
            .OfType<LearningCurve>()];

        // A run that ended early would change who is in the mean.
        var iterations = runs.MinBy(run => run.Iterations.Count)?.Iterations ?? [];
        var points = iterations.Select(
            (iteration, index) => MeanEstimate.Of(runs.Select(run => figure(run)[index]).Where(double.IsFinite)).At(iteration));
        var settings = data.Settings(cell, firstAxis: 0);
        var namesLearner = data.Trials > 1 || data.Grid.Axes.Count == 0;
        var label = string.Join(", ", namesLearner ? settings.Prepend(data.Learner([cell], trial)) : settings);

        // With one value across, these are the series of the other plots.
        return new(label, [.. points]) { Look = data.Across.Values.Count == 1 ? data.Look(cell, trial) : null };
    }
}
