using Testbed.Results;
using Testbed.Text;

namespace Testbed.Reports.Reading;

/// <summary>events.csv, counted by node and kind.</summary>
internal sealed class EventHistory(string path, IEnumerable<string> nodes) : IDisposable
{
    private const int MaxTracks = 8192;
    private readonly GrowingCsv file = new(path);
    private readonly Dictionary<string, string> nodeOfCell = nodes.DistinctBy(Csv.Text).ToDictionary(Csv.Text);
    private readonly OrderedDictionary<(string Node, string Kind), EventTrack> tracks = [];

    /// <summary>In the order of their first events.</summary>
    public IReadOnlyList<EventTrack> Tracks => tracks.Values;

    public long Unreadable { get; private set; }

    public void ReadNew(CancellationToken cancel) => file.ReadNew(Add, cancel);

    public void Dispose() => file.Dispose();

    private void Add(ReadOnlySpan<char> line)
    {
        if (EventRow.Parse(line) is not { } row || tracks.Count >= MaxTracks)
        {
            Unreadable++;
            return;
        }

        if (!tracks.TryGetValue((row.Node, row.Kind), out var track))
        {
            track = new(nodeOfCell.GetValueOrDefault(row.Node, row.Node), row.Kind);
            tracks.Add((row.Node, row.Kind), track);
        }

        track.Add(row.Seconds);
    }
}
