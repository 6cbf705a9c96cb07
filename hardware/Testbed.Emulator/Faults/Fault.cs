using System.Globalization;
using System.Text.Json;
using Testbed.Emulator.Scenes;

namespace Testbed.Emulator.Faults;

/// <summary>A fault as an experiment asks for it: NAME[@NODE][:KEY=VALUE]...</summary>
internal sealed record Fault(FaultKind Kind)
{
    private static readonly Dictionary<string, FaultKind> Kinds =
        Enum.GetValues<FaultKind>().ToDictionary(NameOf, StringComparer.OrdinalIgnoreCase);

    /// <summary>Null for every node.</summary>
    public string? Node { get; init; }

    /// <summary>The device's channel; null for the fault's default.</summary>
    public int? Channel { get; init; }

    /// <summary>When it starts, in air time.</summary>
    public double? AtSeconds { get; init; }

    /// <summary>When it starts, in frames.</summary>
    public long? Frame { get; init; }

    public double? DurationSeconds { get; init; }

    /// <summary>The share of frames that a recurring fault hits.</summary>
    public double? Rate { get; init; }

    /// <summary>How large it is, in the fault's own unit.</summary>
    public double? Size { get; init; }

    /// <summary>True for the kinds of which a device follows one alone, so that a second one's options would be lost.</summary>
    public bool IsOnePerDevice => Kind is FaultKind.ChannelSlip or FaultKind.PacketLoss or FaultKind.DatagramLoss or FaultKind.SilentDrop
        or FaultKind.ClockJump or FaultKind.TxClockShift or FaultKind.CarrierAfterClose or FaultKind.LateActivation
        or FaultKind.TxCalibrationFails;

    public static string NameOf(FaultKind kind) => JsonNamingPolicy.KebabCaseLower.ConvertName(kind.ToString());

    /// <summary>Faults from texts that each hold one or more, parted by semicolons or commas.</summary>
    public static Fault[] ParseAll(IEnumerable<string> texts, IReadOnlyList<SceneDevice> devices, string where)
    {
        const StringSplitOptions Tidy = StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries;
        Fault[] faults = [.. texts.SelectMany(text => text.Split([';', ','], Tidy)).Select(text => Parse(text, where))];
        foreach (var fault in faults)
        {
            fault.RequireTarget(devices, where);
        }

        foreach (var device in devices)
        {
            var counts = faults.Where(fault => fault.IsOnePerDevice && fault.Affects(device)).CountBy(fault => fault.Kind);
            if (counts.FirstOrDefault(count => count.Value > 1) is { Value: > 1, Key: var kind })
            {
                throw new InputException(
                    $"{where} gives {device.Name} more than one {NameOf(kind)}, and only the first would act. Keep one.");
            }
        }

        return faults;
    }

    /// <summary>With no node named, a silence or a clock jump spares the devices that only receive.</summary>
    public bool Affects(SceneDevice device)
    {
        if (Node is not null)
        {
            return device.NodeNames.Contains(Node);
        }

        return Kind is not (FaultKind.Silence or FaultKind.ClockJump) || device.User is not null || device.Receiver is null;
    }

    /// <param name="where">Opens any message.</param>
    public static Fault Parse(string text, string where)
    {
        var parts = text.Split(':', StringSplitOptions.TrimEntries);
        var head = parts[0].Split('@', 2, StringSplitOptions.TrimEntries);
        if (!Kinds.TryGetValue(head[0].Replace('_', '-'), out var kind))
        {
            throw new InputException($"{where} has no fault \"{head[0]}\". Choose from: {string.Join(", ", Kinds.Keys)}.");
        }

        var fault = new Fault(kind) { Node = head.Length > 1 ? head[1] : null };
        foreach (var option in parts.Skip(1))
        {
            var pair = option.Split('=', 2, StringSplitOptions.TrimEntries);
            var key = pair[0].ToLowerInvariant();
            if (!OptionsOf(kind).Contains(key))
            {
                var remedy = OptionsOf(kind) is [] ? "It takes none." : $"Choose from: {string.Join(", ", OptionsOf(kind))}.";
                throw new InputException($"{where}: {NameOf(kind)} has no option \"{pair[0]}\". {remedy}");
            }

            fault = key switch
            {
                "channel" => fault with { Channel = (int)Number(0, Limits.ReceiveAntennas - 1, whole: true) },
                "at" => fault with { AtSeconds = Number(0, 1e7) },
                "frame" => fault with { Frame = (long)Number(0, Limits.Frames, whole: true) },
                "for" => fault with { DurationSeconds = Number(0, 1e7) },
                "rate" => fault with { Rate = Number(0, 1) },
                _ => fault with { Size = Number(SizeRange(kind).Min, SizeRange(kind).Max) },
            };

            double Number(double min, double max, bool whole = false)
            {
                if (pair.Length > 1 && double.TryParse(pair[1], NumberStyles.Float, CultureInfo.InvariantCulture, out var value)
                    && value >= min && value <= max && (!whole || double.IsInteger(value)))
                {
                    return value;
                }

                throw new InputException(FormattableString.Invariant(
                    $"{where}: in \"{text}\", {pair[0]} must be a {(whole ? "whole " : "")}number from {min} to {max}."));
            }
        }

        if (fault is { AtSeconds: not null, Frame: not null })
        {
            throw new InputException($"{where}: \"{text}\" has both at and frame. Give one of them.");
        }

        return fault;
    }

    private static string[] OptionsOf(FaultKind kind) => kind switch
    {
        FaultKind.ChannelSlip => ["at", "frame", "for", "rate", "size", "channel"],
        FaultKind.PacketLoss or FaultKind.DatagramLoss => ["at", "frame", "for", "rate", "size"],
        FaultKind.SilentDrop => ["at", "frame", "for", "rate"],
        FaultKind.Spur => ["at", "frame", "for", "size", "channel"],
        FaultKind.MissingCable or FaultKind.DeadChannel => ["at", "frame", "for", "channel"],
        FaultKind.UnlockedLo => ["at", "frame", "for", "size"],
        FaultKind.HeldSample or FaultKind.Silence => ["at", "frame", "for"],
        FaultKind.ClockJump => ["at", "frame", "size"],
        FaultKind.Unplug => ["at", "frame"],
        FaultKind.TxClockShift or FaultKind.CarrierAfterClose or FaultKind.LateActivation or FaultKind.TxCalibrationFails => ["size"],
        _ => [],
    };

    private static (double Min, double Max) SizeRange(FaultKind kind) => kind switch
    {
        FaultKind.ChannelSlip or FaultKind.PacketLoss or FaultKind.DatagramLoss or FaultKind.LateActivation => (1, 4096),
        FaultKind.TxCalibrationFails or FaultKind.CarrierAfterClose => (-100, 0),
        _ => (-1e8, 1e8),
    };

    private void RequireTarget(IReadOnlyList<SceneDevice> devices, string where)
    {
        var targets = devices.Where(device => Node is null || device.NodeNames.Contains(Node)).ToList();
        if (targets.Count == 0)
        {
            var names = string.Join(", ", devices.SelectMany(device => device.NodeNames));
            throw new InputException($"{where} names no node \"{Node}\". Choose from: {names}.");
        }

        var channels = targets.Max(device => device.Channels);
        if (Channel >= channels)
        {
            throw new InputException($"{where} asks for channel {Channel}, but the channels are 0 to {channels - 1}.");
        }
    }
}
