using Testbed.Reports.Plotting;
using Testbed.Results;

namespace Testbed.Reports.Reading;

/// <summary>The numbers in frames.csv against time, thinned to what a plot can show.</summary>
internal sealed class FrameHistory(string path, int users) : IDisposable
{
    private const int MinBuckets = 16;
    private const int MaxBuckets = 1024;
    private const int BucketsForAllUsers = 4096;
    private readonly FrameTableReader file = new(path);
    private Envelope[] columns = [];

    public long Used { get; private set; }

    public long Dropped { get; private set; }

    public long Unreadable => file.Unreadable;

    public double FirstSeconds { get; private set; } = double.NaN;

    public double LastSeconds { get; private set; } = double.NaN;

    public bool IsThinned => columns.Any(column => column.Width > 1);

    /// <summary>Empty where there is no such column.</summary>
    public Envelope this[string column] => columns.ElementAtOrDefault(Array.IndexOf(file.Header, column)) ?? new(2);

    public void ReadNew(CancellationToken cancel) => file.ReadNew(Add, cancel);

    public void Dispose() => file.Dispose();

    private void Add(double seconds, bool isUsed, ReadOnlySpan<double> values)
    {
        if (columns.Length == 0)
        {
            FirstSeconds = seconds;
            columns = [.. file.Header.Select(name => new Envelope(Buckets(name)))];
        }

        LastSeconds = seconds;
        Used += isUsed ? 1 : 0;
        Dropped += isUsed ? 0 : 1;
        for (var column = 0; column < columns.Length; column++)
        {
            columns[column].Add(seconds, values[column]);
        }
    }

    private int Buckets(string column)
    {
        var evenShare = BucketsForAllUsers / Math.Max(1, users) / 2 * 2;
        return column.StartsWith(FrameColumns.UserPrefix, StringComparison.Ordinal) ? Math.Clamp(evenShare, MinBuckets, MaxBuckets) : MaxBuckets;
    }
}
