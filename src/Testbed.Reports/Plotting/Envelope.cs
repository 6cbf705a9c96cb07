namespace Testbed.Reports.Plotting;

/// <summary>
/// A series of any length in bounded memory: each bucket of neighbours keeps its lowest and highest point, so that no
/// spike is lost.
/// </summary>
internal sealed class Envelope(int maxBuckets)
{
    private readonly List<Bucket> buckets = [];
    private long count;

    /// <summary>Values in each bucket; 1 while every one is kept.</summary>
    public long Width { get; private set; } = 1;

    /// <summary>The first value that was a number.</summary>
    public double First { get; private set; } = double.NaN;

    /// <summary>A value that is not finite is a gap, which shows while it fills a bucket.</summary>
    public void Add(double x, double y)
    {
        y = double.IsFinite(y) ? y : double.NaN;
        First = double.IsNaN(First) ? y : First;
        if (count == Width * maxBuckets)
        {
            Halve();
        }

        var one = new Bucket(x, y, x, y);
        if (count++ % Width == 0)
        {
            buckets.Add(one);
        }
        else
        {
            buckets[^1] = buckets[^1].With(one);
        }
    }

    public IEnumerable<CurvePoint> Points() => buckets.SelectMany<Bucket, CurvePoint>(bucket =>
    {
        CurvePoint low = new(bucket.LowX, bucket.Low), high = new(bucket.HighX, bucket.High);
        return low.X == high.X ? [low] : low.X < high.X ? [low, high] : [high, low];
    });

    private void Halve()
    {
        Bucket[] pairs = [.. buckets.Chunk(2).Select(pair => pair[0].With(pair[^1]))];
        buckets.Clear();
        buckets.AddRange(pairs);
        Width *= 2;
    }

    private readonly record struct Bucket(double LowX, double Low, double HighX, double High)
    {
        public Bucket With(Bucket next)
        {
            var lower = next.Low < Low ? next : this;
            var higher = next.High > High ? next : this;
            return double.IsNaN(Low) ? next : new(lower.LowX, lower.Low, higher.HighX, higher.High);
        }
    }
}
