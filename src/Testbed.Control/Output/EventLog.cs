using System.Collections.Concurrent;
using Serilog;
using Serilog.Events;
using Testbed.Results;

namespace Testbed.Control.Output;

/// <summary>
/// Stream faults, dropped frames and lost users. The loop adds them without waiting; another thread counts, logs and
/// saves them.
/// </summary>
internal sealed class EventLog(double sampleRateHz, ILogger log)
{
    private const int WarningsPerKind = 2;
    private readonly ConcurrentQueue<(long Time, string Node, string Kind)> waiting = new();
    private readonly SortedDictionary<string, Dictionary<string, int>> counts = new(StringComparer.Ordinal);

    /// <summary>The array time that counts as zero.</summary>
    public long Origin { get; set; }

    public double Seconds(long arrayTime) => (arrayTime - Origin) / sampleRateHz;

    public void Add(long arrayTime, string node, string kind) => waiting.Enqueue((arrayTime, node, kind));

    public void Drain(CsvFile? file)
    {
        while (waiting.TryDequeue(out var item))
        {
            var row = new EventRow(Seconds(item.Time), item.Node, item.Kind);
            var level = Count(row) <= WarningsPerKind ? LogEventLevel.Warning : LogEventLevel.Debug;
            var template = row.Node.Length == 0 ? "{Event} at {Seconds:0.000} s" : "{Event} at {Seconds:0.000} s: {Node}";
            var words = row.Kind.Replace(EventRow.DroppedPrefix, "frame dropped: ", StringComparison.Ordinal).Replace('_', ' ');
            log.Write(level, template, words, row.Seconds, row.Node);
            if (file is not null)
            {
                row.WriteTo(file);
            }
        }
    }

    /// <summary>How often each kind has been drained, for one node or for all.</summary>
    public Dictionary<string, int> Counts(string? node = null)
    {
        lock (counts)
        {
            return counts
                .Select(kind => KeyValuePair.Create(kind.Key, node is null ? kind.Value.Values.Sum() : kind.Value.GetValueOrDefault(node)))
                .Where(kind => kind.Value > 0)
                .ToDictionary();
        }
    }

    /// <summary>Returns how many of its kind there have been.</summary>
    private int Count(EventRow row)
    {
        lock (counts)
        {
            counts.TryAdd(row.Kind, []);
            var nodes = counts[row.Kind];
            nodes[row.Node] = nodes.GetValueOrDefault(row.Node) + 1;
            return nodes.Values.Sum();
        }
    }
}
