using System.Text.Json.Serialization;
using Testbed.Air.Interference;

namespace Testbed.Results;

/// <summary>The interference that a run met, in signals.json. Levels in dB are over the noise on each antenna.</summary>
internal sealed record StoredInterference
{
    public StoredBursts? Bursts { get; init; }

    /// <summary>The share of the silent and data symbols that were left out.</summary>
    public double SymbolsHitShare { get; init; }

    /// <summary>The spectrum during bursts, on the frequencies of <see cref="Spectrum"/>.</summary>
    public double[]? BurstDbfs { get; init; }

    public IReadOnlyList<StoredTone> Tones { get => field ?? []; init; }

    public IReadOnlyList<InterferenceSlice> Timeline { get => field ?? []; init; }

    /// <param name="room">What the receiver tallied.</param>
    /// <param name="toSeconds">Turns a time on the array's clock into the run's.</param>
    public static StoredInterference Of(RoomReport room, Func<long, double> toSeconds) => new()
    {
        Bursts = room.Bursts is { } bursts ? new(bursts.LevelDb, bursts.TimeShare) : null,
        SymbolsHitShare = room.SymbolsHitShare,
        BurstDbfs = room.BurstSpectrumDbfs,
        Tones = [.. room.Tones.Select(tone => new StoredTone(tone.OffsetHz, tone.LevelDb, tone.LevelDb + room.FloorDbfs, tone.TimeShare))],
        Timeline = [.. room.Timeline.Select(
            slice => new InterferenceSlice(toSeconds(slice.Start), slice.HitShare, slice.FloorDbfs, slice.TonesDbfs))],
    };
}

/// <summary>The level of the bursts while they are on, and the share of the time that they are.</summary>
internal sealed record StoredBursts(double LevelDb, double TimeShare);

/// <summary>A steady tone that was cancelled.</summary>
internal sealed record StoredTone(double OffsetHz, double LevelDb, double LevelDbfs, double TimeShare);

/// <summary>A stretch of the run: the share of its symbols that were hit, its noise floor, and the tones taken out of that.</summary>
internal sealed record InterferenceSlice(
    [property: JsonPropertyName("time_s")] double Seconds, double HitShare, double FloorDbfs, double? TonesDbfs);
