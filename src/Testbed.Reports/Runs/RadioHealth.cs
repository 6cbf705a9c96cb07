using System.Text.Json.Nodes;
using Testbed.Reports.Pages;
using Testbed.Reports.Reading;

namespace Testbed.Reports.Runs;

/// <summary>A row for each radio: how it is doing, what went wrong on it, and its settings as read back.</summary>
internal static class RadioHealth
{
    private const double RecentSeconds = 5;

    public static Html Table(RunFiles run)
    {
        var events = run.Events.Tracks.ToLookup(track => track.Node);
        var radios = run.Radios.Select(radio => (Name: radio.Text("name") ?? "", Radio: radio)).ToList();

        // A user may share a receiver's radio, and a dropped frame may point to no node at all.
        radios.AddRange(events.Select(node => node.Key).Except([.. radios.Select(radio => radio.Name)]).Select(name => (name, (JsonNode?)null)));
        return radios.Count == 0 ? Html.Empty : Page.Table(
            ["Radio", "Health", "Events", "Device", "Settings as read back"],
            radios.Select(item => new Html[]
            {
                item.Name is "" ? "whole array" : item.Name,
                State(run, item.Name, [.. events[item.Name]]),
                string.Join(", ", events[item.Name].Select(track => $"{track.Label}\u00A0×\u00A0{track.Count}")),
                Device(item.Radio),
                Settings(item.Radio),
            }));
    }

    private static Html State(RunFiles run, string name, EventTrack[] tracks)
    {
        long Count(string kind) => tracks.Where(track => track.Kind == kind).Sum(track => track.Count);
        var recent = tracks.Any(track => !(track.LastSeconds < run.Frames.LastSeconds - RecentSeconds));
        return run.Summary.Text("error") is { } error && name.Length > 0 && (error.StartsWith($"{name}:", StringComparison.Ordinal) || error.Contains($"\"{name}\"", StringComparison.Ordinal))
                ? Page.Badge("failed", "bad")
            : Count("user_lost") > Count("user_reacquired") ? Page.Badge("lost", "bad")
            : tracks.Length > 0 ? run.Status != RunFiles.Running ? Page.Badge("had faults", "warn") : recent ? Page.Badge("recent faults", "warn") : Page.Badge("recovered", "good")
            : Provenance.Replay(run) is not null ? Page.Badge("recorded")
            : run.Frames.Used + run.Frames.Dropped == 0 ? Page.Badge(run.Status == RunFiles.Running ? "acquiring" : "no frames")
            : Page.Badge("no faults", "good");
    }

    public static string Device(JsonNode? radio) =>
        radio is null ? "" : radio.Flag("simulated") ? $"simulated {radio.Text("hardware")}" : $"{radio.Text("driver")} {radio.Text("hardware")} {radio.Text("serial")}";

    public static string Settings(JsonNode? radio) =>
        string.Join("; ", new[] { Chain("RX", radio.Field("receive")), Chain("TX", radio.Field("transmit")), radio.Text("clock_source") is { } clock ? $"{clock} clock" : null }.OfType<string>());

    private static string? Chain(string direction, JsonNode? chain) => chain is null ? null : string.Join(", ", new[]
    {
        $"{direction} channel {string.Join(' ', chain.Field("channels").AsNumbers())}",
        chain.Number("frequency") is { } hertz ? $"{hertz / 1e6:0.######} MHz" : null,
        chain.Number("gain_db") is { } gain ? $"{gain:0.##} dB" : null,
        chain.Text("port") is { } port ? $"port {port}" : null,
    }.OfType<string>());
}
