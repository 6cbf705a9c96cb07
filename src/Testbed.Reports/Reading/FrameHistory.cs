using Testbed.Reports.Plotting;
using Testbed.Results;

namespace Testbed.Reports.Reading;

/// <summary>The numbers in frames.csv against time, for each trial, thinned to what a plot can show.</summary>
internal sealed class FrameHistory(string path, int users) : IDisposable
{
    private const int MinBuckets = 16;
    private const int MaxBuckets = 1024;
    private const int BucketsForAllUsers = 4096;
    private readonly FrameTableReader file = new(path);
    private readonly Dictionary<int, Envelope[]> trials = [];

    public long Used { get; private set; }

    public long Dropped { get; private set; }

    public long Unreadable => file.Unreadable;

    public double FirstSeconds { get; private set; } = double.NaN;

    public double LastSeconds { get; private set; } = double.NaN;

    public bool IsThinned =>
        trials.Values.Any(columns => columns[0].Width > 1) || this[FrameColumns.OfUser(0, FrameColumns.Rate)].Width > 1;

    /// <summary>A column over one trial's frames; empty where there is none. The main trial is 0.</summary>
    public Envelope this[string column, int trial = 0] =>
        trials.GetValueOrDefault(trial)?.ElementAtOrDefault(file.IndexOf(column)) ?? new(2);

    public void ReadNew(CancellationToken cancel) => file.ReadNew(Add, cancel);

    public void Dispose() => file.Dispose();

    private void Add(StoredFrame frame)
    {
        FirstSeconds = Used + Dropped == 0 ? frame.Seconds : FirstSeconds;
        LastSeconds = frame.Seconds;
        Used += frame.IsUsed ? 1 : 0;
        Dropped += frame.IsUsed ? 0 : 1;
        if (!trials.TryGetValue(frame.Trial, out var columns))
        {
            columns = [.. file.Header.Select(name => new Envelope(Buckets(name)))];
            trials.Add(frame.Trial, columns);
        }

        for (var column = 0; column < columns.Length; column++)
        {
            columns[column].Add(frame.Seconds, frame.Values[column]);
        }
    }

    private int Buckets(string column)
    {
        var evenShare = BucketsForAllUsers / Math.Max(1, users) / 2 * 2;
        return column.StartsWith(FrameColumns.UserPrefix, StringComparison.Ordinal)
            ? Math.Clamp(evenShare, MinBuckets, MaxBuckets)
            : MaxBuckets;
    }
}
