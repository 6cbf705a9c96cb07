using System.Globalization;
using Testbed.Reports.Plotting;

namespace Testbed.Reports.Reading;

/// <summary>The numbers in frames.csv against time, thinned to what a plot can show.</summary>
internal sealed class FrameHistory(string path, int users) : IDisposable
{
    private const int MostBuckets = 1024;
    private const int BucketsForAllUsers = 4096;
    private readonly GrowingCsv file = new(path);
    private Envelope[] columns = [];
    private double[] values = [];
    private int timeColumn;
    private int statusColumn;

    public long Used { get; private set; }

    public long Dropped { get; private set; }

    public long Unreadable { get; private set; }

    public double FirstSeconds { get; private set; } = double.NaN;

    public double LastSeconds { get; private set; } = double.NaN;

    public bool IsThinned => columns.Any(column => column.Width > 1);

    public void ReadNew(CancellationToken cancel) => file.ReadNew(Add, cancel);

    /// <summary>Empty where there is no such column.</summary>
    public Envelope this[string column] => columns.ElementAtOrDefault(Array.IndexOf(file.Header, column)) ?? new(2);

    public void Dispose() => file.Dispose();

    private void Add(ReadOnlySpan<char> row)
    {
        if (columns.Length == 0)
        {
            Start();
        }

        var (index, used, sound) = (0, false, row.Count(',') + 1 == values.Length);
        for (var cells = row.Split(','); sound && cells.MoveNext(); index++)
        {
            var cell = row[cells.Current];
            values[index] = double.NaN;
            used |= index == statusColumn && cell is "used";
            sound = cell.IsEmpty || index == statusColumn || double.TryParse(cell, NumberStyles.Float, CultureInfo.InvariantCulture, out values[index]);
        }

        if (!sound || !double.IsFinite(values[timeColumn]))
        {
            Unreadable++;
            return;
        }

        LastSeconds = values[timeColumn];
        FirstSeconds = Used + Dropped == 0 ? LastSeconds : FirstSeconds;
        (Used, Dropped) = used ? (Used + 1, Dropped) : (Used, Dropped + 1);
        for (var column = 0; column < columns.Length; column++)
        {
            columns[column].Add(LastSeconds, values[column]);
        }
    }

    private void Start()
    {
        (timeColumn, statusColumn) = (Array.IndexOf(file.Header, "time_s"), Array.IndexOf(file.Header, "status"));
        if (timeColumn < 0 || statusColumn < 0)
        {
            throw new InputException($"{path} has no time_s and status columns, so it is not as the run wrote it. Restore it from a copy.");
        }

        var perUser = Math.Clamp(BucketsForAllUsers / Math.Max(1, users) / 2 * 2, 16, MostBuckets);
        columns = [.. file.Header.Select(name => new Envelope(name.StartsWith("user", StringComparison.Ordinal) ? perUser : MostBuckets))];
        values = new double[columns.Length];
    }
}
