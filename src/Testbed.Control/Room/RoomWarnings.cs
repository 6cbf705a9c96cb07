using Testbed.Air.Interference;
using static Testbed.Control.Room.RoomText;

namespace Testbed.Control.Room;

/// <summary>The warnings that a finished run's room calls for. Each gives a level and a share of the time.</summary>
internal static class RoomWarnings
{
    // Fewer hit symbols than both of these may be chance, or a dropped frame's leavings.
    private const double MinHitShare = 0.002;
    private const int MinHitSymbols = 8;

    /// <summary>Steady interference passes for a burst as it starts, and a narrow one whenever it peaks.</summary>
    private const double MinHitShareBesideSteady = 0.03;

    private const double MinToneDb = -6;
    private const double MinSteadyDb = 3;
    private const int MaxTonesNamed = 3;
    private const double NearCarrierHz = 15e3;

    public static IEnumerable<string> OfInterference(RoomReport room)
    {
        string?[] warnings =
        [
            OfBursts(room),
            .. room.Tones.Where(tone => tone.LevelDb > MinToneDb).Take(MaxTonesNamed).Select(OfTone),
            OfNarrowband(room) ?? OfSteady(room),
        ];
        return warnings.OfType<string>().Select(warning => warning.TrimEnd('.'));
    }

    public static IEnumerable<string> OfDelaySpread(double? spiltShare) =>
        spiltShare is { } share ? [$"Rates are off, since {DelaySpread(share).TrimEnd('.')}"] : [];

    private static string? OfBursts(RoomReport room)
    {
        var hasSteady = room.Narrowband is not null || room.FloorRiseDb > MinSteadyDb;
        var minShare = hasSteady && !room.BurstsStartFrames ? MinHitShareBesideSteady : MinHitShare;
        if (room.Bursts is not { } bursts || room.SymbolsHit < MinHitSymbols || room.SymbolsHitShare < minShare)
        {
            return null;
        }

        var remedy = room.BurstsStartFrames
            ? "It comes at the start of every frame, so it is probably a transmitter's own transient. Raise frame.silence_symbols."
            : Survey;
        return $"There was {Describe(bursts)}. Rates are measured without the {Percent(room.SymbolsHitShare)} of the symbols "
            + $"that it hit. {remedy}";
    }

    private static string OfTone(ToneLine tone) =>
        $"There was {Describe(tone)}. This interference was cancelled.{Leakage(tone.OffsetHz)}";

    private static string Leakage(double offsetHz) =>
        Math.Abs(offsetHz) < NearCarrierHz
            ? " So near the carrier it may be a user's own LO leakage, which testbed calibrate removes."
            : "";

    private static string? OfNarrowband(RoomReport room)
    {
        if (room.Narrowband is not { } narrow || narrow.LevelDb < MinToneDb)
        {
            return null;
        }

        return $"There was steady interference around {Offset(narrow.OffsetHz)}, {OverNoise(narrow.LevelDb)}, "
            + $"{Percent(narrow.TimeShare)} of the time. Of its {narrow.Subcarriers} subcarriers {narrow.LeftOut} were left out, "
            + $"and the rest of it counts as noise.{Leakage(narrow.OffsetHz)} {Survey}";
    }

    private static string? OfSteady(RoomReport room)
    {
        const string Effect = "It counts as noise in every rate, and the learner steers around it.";
        if (room.FloorRiseDb > MinSteadyDb)
        {
            var levelDb = Decibels.FromPower(Decibels.ToPower(room.FloorRiseDb) - 1);
            return $"There was steady interference, {OverNoise(levelDb)}, {Percent(room.FloorRiseShare)} of the time. {Effect} {Survey}";
        }

        return room.DirectionalDb is { } sharedDb && sharedDb > MinSteadyDb
            ? $"There was steady interference, or noise that the antennas share, {OverNoise(sharedDb)}, 100% of the time. {Effect} {Survey}"
            : null;
    }
}
