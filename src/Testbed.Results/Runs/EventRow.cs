using System.Globalization;
using Testbed.Text;

namespace Testbed.Results;

/// <summary>A row of events.csv: a stream fault, a dropped frame or a lost user. The node is empty for the array as a whole.</summary>
internal readonly record struct EventRow(double Seconds, string Node, string Kind)
{
    public const string UserLost = "user_lost";
    public const string UserReacquired = "user_reacquired";

    /// <summary>The damage's name follows it.</summary>
    public const string DroppedPrefix = "dropped_";

    public static IReadOnlyList<string> Columns { get; } = ["time_s", "node", "event"];

    /// <summary>Null for a damaged row. The node is left as its cell has it.</summary>
    public static EventRow? Parse(ReadOnlySpan<char> row)
    {
        // Only the node, in the middle, can hold a comma.
        var first = row.IndexOf(',');
        var last = row.LastIndexOf(',');
        if (first == last || !double.TryParse(row[..first], NumberStyles.Float, CultureInfo.InvariantCulture, out var seconds))
        {
            return null;
        }

        return double.IsFinite(seconds) ? new(seconds, row[(first + 1)..last].ToString(), row[(last + 1)..].ToString()) : null;
    }

    public void WriteTo(CsvFile file) => file.Add(Seconds).Add(Csv.Text(Node)).Add(Kind).EndRow();
}
