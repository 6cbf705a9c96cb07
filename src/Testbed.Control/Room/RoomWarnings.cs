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

    /// <summary>The share of the SNR that the tones may lose to coloured noise without a word.</summary>
    private const double MaxUnresolvedLoss = 0.1;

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
        var burstShare = room.SymbolsHitShare - room.OnsetShare;
        if (room.Bursts is not { } bursts || room.SymbolsHit < MinHitSymbols || burstShare < minShare)
        {
            return null;
        }

        var remedy = room.BurstsStartFrames
            ? "It comes at the start of every frame, so it is probably a transmitter's own transient. Raise frame.silence_symbols."
            : Survey;
        var effect = room.BurstsWereMissed
            ? $"Many bursts were missed in the data, where the users' power hides them: only {Percent(room.SymbolsHitShare)} of the "
                + "symbols were left out, so measured_rate reads high and the achieved rate low."
            : $"Rates are measured without the {Percent(room.SymbolsHitShare)} of the symbols that it hit.";
        return $"There was {Describe(bursts)}. {effect} {remedy}";
    }

    private static string OfTone(ToneLine tone) =>
        $"There was {Describe(tone)}. This interference was cancelled.{Leakage(tone.OffsetHz)}";

    private static string Leakage(double offsetHz) =>
        Math.Abs(offsetHz) < NearCarrierHz
            ? " So near the carrier it may be a user's own LO leakage, which testbed calibrate removes."
            : "";

    private static string? OfNarrowband(RoomReport room)
    {
        // The peaks of a wideband interferer with echoes pass for a narrow one.
        if (room.Narrowband is not { } narrow || room.Steady is { FillsBand: true } || narrow.LevelDb < MinToneDb)
        {
            return null;
        }

        // Leakage raises the subcarriers that the narrowband level is measured against, so that level can only read low.
        var levelDb = Math.Max(narrow.LevelDb, room.Steady?.LevelDb ?? narrow.LevelDb);
        var effect = narrow.LeftOut == narrow.Subcarriers ? LeakageEffect(room.Colour) : Unresolved(room.Colour);
        return $"There was steady interference around {Offset(narrow.OffsetHz)}, {OverNoise(levelDb)}, "
            + $"{Percent(narrow.TimeShare)} of the time. Of its {narrow.Subcarriers} subcarriers {narrow.LeftOut} were left out, "
            + $"and the rest of it counts as noise.{effect}{Leakage(narrow.OffsetHz)} {Survey}";
    }

    private static string LeakageEffect(ColouredNoise? colour) =>
        colour is null ? "" : " It leaks into the other subcarriers too, which a larger frame.fft_size would lessen.";

    private static string? OfSteady(RoomReport room)
    {
        var effect = $"{SteadyEffect(room)} {Survey}";
        if (room.FloorRiseDb > MinSteadyDb)
        {
            var riseDb = Decibels.FromPower(Decibels.ToPower(room.FloorRiseDb) - 1);
            var levelDb = Math.Max(riseDb, room.Steady?.LevelDb ?? riseDb);
            return $"There was steady interference, {OverNoise(levelDb)}, {Percent(room.FloorRiseShare)} of the time. {effect}";
        }

        if (room.Steady is { } steady && (steady.LevelDb > MinSteadyDb || room.Colour?.LossInTones > MaxUnresolvedLoss))
        {
            return $"There was steady interference, {OverNoise(steady.LevelDb)}, 100% of the time. {effect}";
        }

        return room.DirectionalDb is { } sharedDb && sharedDb > MinSteadyDb
            ? $"There was steady interference, or noise that the antennas share, {OverNoise(sharedDb)}, 100% of the time. {effect}"
            : null;
    }

    private static string SteadyEffect(RoomReport room)
    {
        if (room.Colour is null)
        {
            return "It counts as noise in every rate, and the learner steers around it.";
        }

        return "It counts as noise in every rate. It has echoes or covers a part of the band, and the FFT leaks it from each "
            + "subcarrier into the others, which costs rate that no learner wins back. A larger frame.fft_size leaks less."
            + Unresolved(room.Colour);
    }

    private static string Unresolved(ColouredNoise? colour)
    {
        if (colour is not { LossInTones: > MaxUnresolvedLoss })
        {
            return "";
        }

        var remedy = colour.BetterTones is { } tones
            ? $"Set estimator.tones_per_subband = {tones}."
            : "Raise frame.silence_symbols, which allows narrower tones.";
        return $" The tones are too wide for it: the estimates lose {Percent(colour.LossInTones)} of the SNR, so measured rates "
            + $"read low and the learner is misled. {remedy}";
    }
}
