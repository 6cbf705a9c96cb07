using System.Globalization;
using Testbed.Text;

namespace Testbed.Reports.Reading;

/// <summary>events.csv, counted by node and kind.</summary>
internal sealed class EventHistory(string path, IEnumerable<string> nodes) : IDisposable
{
    private const int MostTracks = 8192;
    private readonly GrowingCsv file = new(path);
    private readonly Dictionary<string, string> nodeOfCell = nodes.DistinctBy(Csv.Text).ToDictionary(Csv.Text);
    private readonly OrderedDictionary<string, EventTrack> tracks = [];

    /// <summary>In the order of their first events.</summary>
    public IReadOnlyList<EventTrack> Tracks => tracks.Values;

    public long Unreadable { get; private set; }

    public void ReadNew(CancellationToken cancel) => file.ReadNew(Add, cancel);

    public void Dispose() => file.Dispose();

    private void Add(ReadOnlySpan<char> row)
    {
        // Only the node, in the middle, can hold a comma.
        var (first, last) = (row.IndexOf(','), row.LastIndexOf(','));
        if (first == last || !double.TryParse(row[..first], NumberStyles.Float, CultureInfo.InvariantCulture, out var seconds) || !double.IsFinite(seconds) || tracks.Count >= MostTracks)
        {
            Unreadable++;
            return;
        }

        var key = row[first..].ToString();
        if (!tracks.TryGetValue(key, out var track))
        {
            var cell = row[(first + 1)..last].ToString();
            tracks[key] = track = new(nodeOfCell.GetValueOrDefault(cell, cell), row[(last + 1)..].ToString());
        }

        track.Add(seconds);
    }
}
