namespace Testbed.Mimo.Results;

/// <summary>A sum rate beside its two benchmarks on the same channel, in bit/s/Hz. Scores add and divide, for means over time.</summary>
internal readonly record struct Score(double Rate, double UniformRate, double Capacity)
{
    /// <summary>The share of capacity under which a gain is lost in what radios and estimates get wrong.</summary>
    public const double MinWorthwhileGain = 0.002;

    public double AvailableGain => Capacity - UniformRate;

    /// <summary>The gain share of a run on radios or the emulator: null unless the available gain is worthwhile.</summary>
    public double? WorthwhileGainShare => AvailableGain >= MinWorthwhileGain * Capacity ? GainShare : null;

    /// <summary>0 is uniform power and 1 is optimal; null where there is nothing to gain.</summary>
    public double? GainShare => Rates.GainShare.Of(Rate, UniformRate, Capacity);

    /// <summary>The paper's r = R/R_uniform; null on a dead channel.</summary>
    public double? NormalizedThroughput => UniformRate > 0 ? Rate / UniformRate : null;

    public static Score operator +(Score a, Score b) => new(a.Rate + b.Rate, a.UniformRate + b.UniformRate, a.Capacity + b.Capacity);

    public static Score operator -(Score a, Score b) => new(a.Rate - b.Rate, a.UniformRate - b.UniformRate, a.Capacity - b.Capacity);

    public static Score operator /(Score a, double count) => new(a.Rate / count, a.UniformRate / count, a.Capacity / count);

    public static Score Mean(IEnumerable<Score> scores)
    {
        var (sum, count) = scores.Aggregate((Sum: default(Score), Count: 0), (total, score) => (total.Sum + score, total.Count + 1));
        return sum / count;
    }
}
