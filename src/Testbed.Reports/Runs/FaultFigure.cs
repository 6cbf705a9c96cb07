using Testbed.Reports.Pages;
using Testbed.Reports.Plotting;
using Testbed.Reports.Reading;

namespace Testbed.Reports.Runs;

/// <summary>A run's events against time: a row for each kind, and a colour for each radio.</summary>
internal static class FaultFigure
{
    private const int MaxKinds = 20;
    private const int RowHeight = 30;

    /// <summary>Events of one kind and radio share a marker where they are closer than the time axis over this.</summary>
    private const int Slots = 200;

    /// <summary>Null for a run without events.</summary>
    public static Figure? Of(RunFiles run)
    {
        var tracks = run.Events.Tracks;
        if (tracks.Count == 0)
        {
            return null;
        }

        string[] kinds = [.. tracks.Select(track => track.Label).Distinct().Order(StringComparer.Ordinal).Take(MaxKinds)];
        double[] ends = [run.Frames.FirstSeconds, run.Frames.LastSeconds];
        double[] times = [.. tracks.SelectMany(track => track.Seconds).Concat(ends).Where(double.IsFinite)];
        var slotSeconds = Math.Max(times.Max() - times.Min(), TimeFigures.MinSpanSeconds) / Slots;
        IEnumerable<CurvePoint> Markers(IGrouping<string, EventTrack> kind) => EventTrack
            .Thin(kind.SelectMany(track => track.Seconds), slotSeconds)
            .Select(seconds => new CurvePoint(seconds, Array.IndexOf(kinds, kind.Key)));

        var named = NamedNodes(tracks);
        var curves = tracks.Where(track => kinds.Contains(track.Label))
            .GroupBy(track => named.Contains(track.Node) ? Label(track.Node) : "all others")
            .OrderBy(node => node.Key, StringComparer.Ordinal)
            .Select(node => new Curve(node.Key, [.. node.GroupBy(track => track.Label).SelectMany(Markers)], CurveStyle.Markers));
        var chart = new Chart("Stream faults", TimeFigures.Time(times.Min(), times.Max()), new("Event") { Categories = kinds }, [.. curves])
        {
            Subtitle = Provenance.Line(run, scored: false),
            Height = Math.Max(TimeFigures.Height, RowHeight * kinds.Length),
        };
        return new("faults", chart, "A damaged frame is dropped, and never learned from.");
    }

    private static string Label(string node) => node.Length == 0 ? "whole array" : node;

    /// <summary>The busiest nodes. Where the colours do not suffice, one is kept for all the others.</summary>
    private static string[] NamedNodes(IEnumerable<EventTrack> tracks)
    {
        var nodes = tracks.GroupBy(track => track.Node).OrderByDescending(node => node.Sum(track => track.Count)).ToList();
        var colors = nodes.Count > ChartSeries.DistinctColors ? ChartSeries.DistinctColors - 1 : nodes.Count;
        return [.. nodes.Take(colors).Select(node => node.Key)];
    }
}
