using System.Globalization;

namespace Testbed.Results;

/// <summary>Reads the rows that frames.csv has gained since the last look.</summary>
internal sealed class FrameTableReader(string path) : IDisposable
{
    /// <summary>A row of a higher trial is damaged.</summary>
    public const int MaxTrials = 64;

    private readonly GrowingCsv file = new(path);
    private double[] values = [];
    private int timeColumn;
    private int statusColumn;
    private int trialColumn;

    /// <summary>The column names; empty until the first line is there.</summary>
    public string[] Header => file.Header;

    /// <summary>Damaged rows, which are left out.</summary>
    public long Unreadable { get; private set; }

    /// <summary>−1 where there is no such column.</summary>
    public int IndexOf(string column) => Array.IndexOf(Header, column);

    public void ReadNew(Action<StoredFrame> handle, CancellationToken cancel) => file.ReadNew(row => Read(row, handle), cancel);

    public void Dispose() => file.Dispose();

    private void Read(ReadOnlySpan<char> row, Action<StoredFrame> handle)
    {
        if (values.Length == 0)
        {
            FindColumns();
        }

        if (TryParse(row, out var isUsed))
        {
            handle(new(values[timeColumn], trialColumn < 0 ? 0 : (int)values[trialColumn], isUsed, values));
        }
        else
        {
            Unreadable++;
        }
    }

    private bool TryParse(ReadOnlySpan<char> row, out bool isUsed)
    {
        isUsed = false;
        if (row.Count(',') + 1 != values.Length)
        {
            return false;
        }

        Array.Fill(values, double.NaN);
        var column = 0;
        foreach (var range in row.Split(','))
        {
            var cell = row[range];
            if (column == statusColumn)
            {
                isUsed = cell is FrameColumns.Used;
            }
            else if (!cell.IsEmpty && !double.TryParse(cell, NumberStyles.Float, CultureInfo.InvariantCulture, out values[column]))
            {
                return false;
            }

            column++;
        }

        return double.IsFinite(values[timeColumn]) && (trialColumn < 0 || values[trialColumn] is >= 0 and < MaxTrials);
    }

    private void FindColumns()
    {
        timeColumn = IndexOf(FrameColumns.Time);
        statusColumn = IndexOf(FrameColumns.Status);
        trialColumn = IndexOf(FrameColumns.Trial);
        if (timeColumn < 0 || statusColumn < 0)
        {
            throw new InputException($"{path} has no time_s and status columns, so it is not as the run wrote it. Restore it from a copy.");
        }

        values = new double[Header.Length];
    }
}

/// <summary>A row as read. It has a number for each column, NaN where there is none, in memory that the next row reuses.</summary>
internal readonly record struct StoredFrame(double Seconds, int Trial, bool IsUsed, double[] Values);
