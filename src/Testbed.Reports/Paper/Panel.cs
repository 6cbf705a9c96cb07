using System.Text.Json.Nodes;
using Testbed.Mimo.Results;
using Testbed.Reports.Plotting;
using Testbed.Text;

namespace Testbed.Reports.Paper;

/// <summary>One method on one seed: its score at each iteration, from the uniform start on.</summary>
internal sealed record Trace(string Label, IReadOnlyList<Score> Scores);

/// <summary>One method between two iterations, both included, as means over the seeds.</summary>
internal sealed record WindowResult(string Method, int First, int Last, MeanEstimate GainShare, MeanEstimate OfCapacity);

/// <summary>One panel of the paper's figures, over many seeds.</summary>
/// <param name="Name">The stem of its files.</param>
/// <param name="Title">Its title.</param>
/// <param name="Conditions">The line under the title.</param>
/// <param name="Seeds">For each seed, the same methods in the same order.</param>
/// <param name="Windows">The ranges of iterations, both ends included, over which results are quoted.</param>
internal sealed record Panel(
    string Name,
    string Title,
    string Conditions,
    IReadOnlyList<Trace[]> Seeds,
    IReadOnlyList<(int First, int Last)> Windows)
{
    /// <summary>In bit/s/Hz. The capacity itself is known no better than a tenth of this.</summary>
    private const double MinGap = 1e-5;

    public ChartAxis X { get; init; } = new("Iteration");

    /// <summary>The distance along the x axis from one iteration to the next.</summary>
    public double XStep { get; init; } = 1;

    /// <summary>Curves that converge cannot be told apart on the paper's axes, so their distance from capacity is drawn too.</summary>
    public bool ShowsGap { get; init; }

    private IEnumerable<int> Methods => Enumerable.Range(0, Seeds[0].Length);

    public Chart Rates()
    {
        Curve[] curves =
        [
            .. Methods.Select(method => Mean(method, score => score.Rate / score.UniformRate)),
            Mean(0, score => score.Capacity / score.UniformRate) with { Label = "Sum capacity", Style = CurveStyle.Reference },
            Mean(0, _ => 1) with { Label = "Uniform power", Style = CurveStyle.Reference },
        ];
        return new(Title, X, new("Sum rate / rate at uniform power"), curves) { Subtitle = $"{Conditions}; mean of {Seeds.Count} seeds" };
    }

    public Chart Gaps()
    {
        static CurvePoint Floored(CurvePoint point) => point with { Low = Math.Max(MinGap, point.Low ?? double.NaN) };
        var means = Methods.Select(method => Mean(method, score => Math.Max(MinGap, score.Capacity - score.Rate)));
        Curve[] curves = [.. means.Select(curve => curve with { Points = [.. curve.Points.Select(Floored)] })];
        var gap = new ChartAxis("Capacity − rate", "bit/s/Hz") { Logarithmic = true };
        return new("Distance from capacity", X, gap, curves) { Subtitle = $"95% bands; drawn no lower than {MinGap:0e0}" };
    }

    /// <summary>Beside the gaps the rates go without bands, which would only show how the channels differ, and hide the curves.</summary>
    public string ToSvg()
    {
        var rates = Rates();
        if (!ShowsGap)
        {
            return (rates with { Subtitle = $"{rates.Subtitle}, 95% bands" }).ToSvg();
        }

        static Curve Bare(Curve curve) => curve with { Points = [.. curve.Points.Select(point => new CurvePoint(point.X, point.Y))] };
        return SvgChart.Stack(rates with { Curves = [.. rates.Curves.Select(Bare)] }, Gaps() with { HasLegend = false, Height = 380 });
    }

    public IEnumerable<WindowResult> Results() => Methods.SelectMany(method => Windows.Select(window => Result(method, window)));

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

    private WindowResult Result(int method, (int First, int Last) window)
    {
        var means = Seeds.Select(seed => Score.Mean(seed[method].Scores.Take(window.First..(window.Last + 1)))).ToArray();
        var gainShare = MeanEstimate.Of(means.Select(mean => mean.GainShare ?? double.NaN));
        var ofCapacity = MeanEstimate.Of(means.Select(mean => mean.Rate / mean.Capacity));
        return new(Seeds[0][method].Label, window.First, window.Last, gainShare, ofCapacity);
    }

    private Curve Mean(int method, Func<Score, double> value)
    {
        var curve = Curve.MeanOf(Seeds[0][method].Label, [.. Seeds.Select(seed => seed[method].Scores.Select(value).ToArray())]);
        return curve with { Points = [.. curve.Points.Select(point => point with { X = point.X * XStep })] };
    }
}
