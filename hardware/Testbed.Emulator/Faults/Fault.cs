using System.Globalization;
using System.Text.Json;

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

    public static string NameOf(FaultKind kind) => JsonNamingPolicy.KebabCaseLower.ConvertName(kind.ToString());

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
                _ => fault with { Size = Number(SizeRange(kind).Least, SizeRange(kind).Most) },
            };

            double Number(double least, double most, bool whole = false)
            {
                if (pair.Length > 1 && double.TryParse(pair[1], NumberStyles.Float, CultureInfo.InvariantCulture, out var value)
                    && value >= least && value <= most && (!whole || double.IsInteger(value)))
                {
                    return value;
                }

                throw new InputException(FormattableString.Invariant(
                    $"{where}: in \"{text}\", {pair[0]} must be a {(whole ? "whole " : "")}number from {least} to {most}."));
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

    private static (double Least, double Most) SizeRange(FaultKind kind) => kind switch
    {
        FaultKind.ChannelSlip or FaultKind.PacketLoss or FaultKind.DatagramLoss or FaultKind.LateActivation => (1, 4096),
        FaultKind.TxCalibrationFails or FaultKind.CarrierAfterClose => (-100, 0),
        _ => (-1e8, 1e8),
    };
}
