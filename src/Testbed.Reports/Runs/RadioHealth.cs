using Testbed.Reports.Pages;
using Testbed.Reports.Reading;
using Testbed.Results;

namespace Testbed.Reports.Runs;

/// <summary>A row for each radio: how it is doing, what went wrong on it, and its settings as read back.</summary>
internal static class RadioHealth
{
    private const double RecentSeconds = 5;

    public static Html Table(RunFiles run)
    {
        // A user may share a receiver's radio, and a dropped frame may point to no node at all.
        var events = run.Events.Tracks.ToLookup(track => track.Node);
        string[] names = [.. run.Radios.Select(radio => radio.Name).Union(events.Select(node => node.Key))];
        var rows = names.Select(name => Row(run, name, [.. events[name]]));
        return names.Length == 0 ? Html.Empty : PageParts.Table(["Radio", "Health", "Events", "Device", "Settings as read back"], rows);
    }

    public static string Device(StoredRadio radio) =>
        radio.Simulated ? $"simulated {radio.Hardware}" : $"{radio.Driver} {radio.Hardware} {radio.Serial}";

    public static string Settings(StoredRadio radio)
    {
        string?[] parts =
        [
            Chain("RX", radio.Receive),
            Chain("TX", radio.Transmit),
            radio.ClockSource is { } clock ? $"{clock} clock" : null,
        ];
        return string.Join("; ", parts.OfType<string>());
    }

    private static Html[] Row(RunFiles run, string name, EventTrack[] tracks)
    {
        var radio = run.Radios.FirstOrDefault(radio => radio.Name == name);
        return
        [
            name is "" ? "whole array" : name,
            State(run, name, tracks),
            string.Join(", ", tracks.Select(track => $"{track.Label}\u00A0×\u00A0{track.Count}")),
            radio is null ? "" : Device(radio),
            radio is null ? "" : Settings(radio),
        ];
    }

    private static Html State(RunFiles run, string name, EventTrack[] tracks)
    {
        long Count(string kind) => tracks.Where(track => track.Kind == kind).Sum(track => track.Count);
        if (IsBlamed(name, run.Summary.Error))
        {
            return PageParts.Badge("failed", "bad");
        }

        if (Count(EventRow.UserLost) > Count(EventRow.UserReacquired))
        {
            return PageParts.Badge("lost", "bad");
        }

        return tracks.Length > 0 ? StateAfterFaults(run, tracks) : StateWithoutFaults(run);
    }

    private static bool IsBlamed(string name, string? error) => error is not null && name.Length > 0
        && (error.StartsWith($"{name}:", StringComparison.Ordinal) || error.Contains($"\"{name}\"", StringComparison.Ordinal));

    private static Html StateAfterFaults(RunFiles run, EventTrack[] tracks)
    {
        if (!run.IsRunning)
        {
            return PageParts.Badge("had faults", "warn");
        }

        var hasRecovered = tracks.All(track => track.LastSeconds < run.Frames.LastSeconds - RecentSeconds);
        return hasRecovered ? PageParts.Badge("recovered", "good") : PageParts.Badge("recent faults", "warn");
    }

    private static Html StateWithoutFaults(RunFiles run)
    {
        if (run.Manifest.Replay is not null)
        {
            return PageParts.Badge("recorded");
        }

        var hasFrames = run.Frames.Used + run.Frames.Dropped > 0;
        return hasFrames ? PageParts.Badge("no faults", "good") : PageParts.Badge(run.IsRunning ? "acquiring" : "no frames");
    }

    private static string? Chain(string direction, StoredChain? chain)
    {
        if (chain is null)
        {
            return null;
        }

        string?[] parts =
        [
            $"{direction} channel {string.Join(' ', chain.Channels)}",
            $"{chain.FrequencyHz / 1e6:0.######} MHz",
            chain.GainDb is { } gain ? $"{gain:0.##} dB" : null,
            chain.Port is { } port ? $"port {port}" : null,
        ];
        return string.Join(", ", parts.OfType<string>());
    }
}
