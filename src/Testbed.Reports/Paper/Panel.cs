using System.Text.Json.Nodes;
using Testbed.Mimo.Results;
using Testbed.Reports.Plotting;
using Testbed.Text;

namespace Testbed.Reports.Paper;

/// <summary>One method on one seed: its score at each iteration, from the uniform start on.</summary>
internal sealed record Trace(string Label, IReadOnlyList<Score> Scores);

/// <summary>One panel of the paper's figures, over many seeds.</summary>
/// <param name="Name">The stem of its files.</param>
/// <param name="Title">Its title.</param>
/// <param name="Conditions">The line under the title.</param>
/// <param name="Seeds">For each seed, the same methods in the same order.</param>
/// <param name="Windows">The ranges of iterations, both ends included, over which results are quoted.</param>
internal sealed record Panel(string Name, string Title, string Conditions, IReadOnlyList<Trace[]> Seeds, IReadOnlyList<(int First, int Last)> Windows)
{
    public ChartAxis X { get; init; } = new("Iteration");

    /// <summary>The distance along the x axis from one iteration to the next.</summary>
    public double XStep { get; init; } = 1;

    public Chart ToChart()
    {
        Curve[] curves =
        [
            .. Seeds[0].Select((trace, method) => Mean(trace.Label, method, score => score.Rate, CurveStyle.Line)),
            Mean("Sum capacity", 0, score => score.Capacity, CurveStyle.Reference),
            Mean("Uniform power", 0, score => score.UniformRate, CurveStyle.Reference),
        ];
        return new(Title, X, new("Sum rate / rate at uniform power"), curves) { Subtitle = $"{Conditions}; mean of {Seeds.Count} seeds, 95% bands" };
    }

    /// <summary>Each method's gain share and share of capacity in each window, as means over the seeds.</summary>
    public IEnumerable<(string Method, int First, int Last, MeanEstimate GainShare, MeanEstimate OfCapacity)> Results() =>
        from method in Enumerable.Range(0, Seeds[0].Length)
        from window in Windows
        let means = Seeds.Select(seed => Score.Mean(seed[method].Scores.Take(window.First..(window.Last + 1)))).ToArray()
        select (Seeds[0][method].Label, window.First, window.Last, MeanEstimate.Of(means.Select(mean => mean.GainShare ?? double.NaN)), MeanEstimate.Of(means.Select(mean => mean.Rate / mean.Capacity)));

    public JsonObject ToJson() => new()
    {
        ["name"] = Name,
        ["title"] = Title,
        ["conditions"] = Conditions,
        ["results"] = new JsonArray([.. Results().Select(result => new JsonObject
        {
            ["method"] = result.Method,
            ["first_iteration"] = result.First,
            ["last_iteration"] = result.Last,
            ["gain_share"] = Json.Number(result.GainShare.Mean),
            ["gain_share_half_width"] = Json.Number(result.GainShare.HalfWidth),
            ["share_of_capacity"] = Json.Number(result.OfCapacity.Mean),
        })]),
    };

    private Curve Mean(string label, int method, Func<Score, double> rate, CurveStyle style)
    {
        var curve = Curve.MeanOf(label, [.. Seeds.Select(seed => seed[method].Scores.Select(score => rate(score) / score.UniformRate).ToArray())], 0, style);
        return curve with { Points = [.. curve.Points.Select(point => point with { X = point.X * XStep })] };
    }
}
