using Testbed.Results;

namespace Testbed.Reports.Reading;

/// <summary>One kind of event at one node, which is empty for the array as a whole.</summary>
internal sealed record EventTrack(string Node, string Kind)
{
    private const int MaxTimes = 512;
    private readonly List<double> times = [];
    private double spacing;

    public long Count { get; private set; }

    public double LastSeconds { get; private set; }

    public string Label => Kind.Replace(EventRow.DroppedPrefix, "dropped: ", StringComparison.Ordinal).Replace('_', ' ');

    /// <summary>When it happened. Of events too close together to tell apart on a plot of the whole run, only the first is kept.</summary>
    public IReadOnlyList<double> Seconds => times;

    public static IEnumerable<double> Thin(IEnumerable<double> seconds, double spacing) =>
        spacing > 0 ? seconds.DistinctBy(time => Math.Floor(time / spacing)) : seconds.Distinct();

    public void Add(double seconds)
    {
        Count += 1;
        LastSeconds = seconds;
        times.Add(seconds);
        if (times.Count > 2 * MaxTimes)
        {
            spacing = Math.Max(spacing, (times.Max() - times.Min()) / MaxTimes);
            double[] kept = [.. Thin(times, spacing)];
            times.Clear();
            times.AddRange(kept);
        }
    }
}
