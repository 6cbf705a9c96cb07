using System.Collections.Concurrent;
using System.Text.Json.Nodes;
using Serilog;
using Serilog.Events;
using Testbed.Text;

namespace Testbed.Control.Results;

/// <summary>Stream faults, dropped frames and lost users. The loop adds them without waiting; another thread counts, logs and saves them.</summary>
internal sealed class EventLog(double sampleRateHz, ILogger log)
{
    private const int WarningsPerKind = 2;
    private readonly ConcurrentQueue<(long Time, string Node, string Kind)> waiting = new();
    private readonly SortedDictionary<string, SortedDictionary<string, int>> counts = new(StringComparer.Ordinal);

    /// <summary>The array time that counts as zero.</summary>
    public long Origin { get; set; }

    public double Seconds(long arrayTime) => (arrayTime - Origin) / sampleRateHz;

    public void Add(long arrayTime, string node, string kind) => waiting.Enqueue((arrayTime, node, kind));

    public void Drain(CsvFile? file)
    {
        while (waiting.TryDequeue(out var item))
        {
            counts.TryAdd(item.Kind, new(StringComparer.Ordinal));
            var nodes = counts[item.Kind];
            nodes[item.Node] = nodes.GetValueOrDefault(item.Node) + 1;
            log.Write(
                nodes.Values.Sum() <= WarningsPerKind ? LogEventLevel.Warning : LogEventLevel.Debug,
                item.Node.Length == 0 ? "{Event} at {Seconds:0.000} s" : "{Event} at {Seconds:0.000} s: {Node}",
                item.Kind.Replace("dropped_", "frame dropped: ", StringComparison.Ordinal).Replace('_', ' '),
                Seconds(item.Time),
                item.Node);
            file?.Add(Seconds(item.Time)).Add(Csv.Text(item.Node)).Add(item.Kind).EndRow();
        }
    }

    /// <summary>How often each kind has been drained, for one node or for all.</summary>
    public JsonObject Counts(string? node = null) => new(counts
        .Select(kind => (kind.Key, Count: node is null ? kind.Value.Values.Sum() : kind.Value.GetValueOrDefault(node)))
        .Where(kind => kind.Count > 0)
        .Select(kind => KeyValuePair.Create(kind.Key, (JsonNode?)kind.Count)));
}
