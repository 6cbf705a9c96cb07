using Testbed.Air.Frames;
using Testbed.Air.Interference;
using Testbed.Control.Links;

namespace Testbed.Control.Room;

/// <summary>
/// Looks behind a failure's symptom. Interference and overload can both pass for a weak user, and more gain would make either
/// worse, so the array listens for a moment while nobody sends.
/// </summary>
internal static class Diagnosis
{
    private const double ListeningSeconds = 0.1;
    private const double MaxClippedShare = 0.005;

    /// <summary>Bursts that fill less of the time do not keep a user from being heard.</summary>
    private const double DrowningShare = 0.6;

    /// <summary>Nor does steady interference below this level.</summary>
    private const double DrowningDb = 10;

    private const string OwnSignals = "the frames look hit by bursts, yet the band is quiet while no user sends. The users' own echoes "
        + "do that where the delay spread is longer than the prefix. Raise frame.prefix and frame.fft_size, or lower radio.sample_rate.";

    /// <summary>Does some work on the air. If the links fail in it, the error names what the room has to do with that.</summary>
    public static T Watch<T>(Uplink uplink, Func<T> work)
    {
        try
        {
            return work();
        }
        catch (LinkFailedException failure) when (MayComeFromRoom(failure.Symptom))
        {
            if (TryListen(uplink) is { } heard && Cause(failure.Symptom, heard) is { } cause)
            {
                throw new RunFailedException($"{failure.What}: {cause}", failure);
            }

            throw;
        }
    }

    /// <summary>The same for work with no result.</summary>
    public static void Watch(Uplink uplink, Action work) => Watch(uplink, () =>
    {
        work();
        return true;
    });

    private static bool MayComeFromRoom(Damage symptom) =>
        symptom is not (Damage.Gap or Damage.LateBurst or Damage.Underflow or Damage.Corruption);

    /// <summary>Null where the room is not to blame.</summary>
    private static string? Cause(Damage symptom, Heard heard)
    {
        var air = heard.Air;
        if (air.ClippedShare > MaxClippedShare)
        {
            var source = Steady(heard) is { } signal ? $" It hears {signal}." : "";
            return $"the receiver is overloaded: it is clipping even while no user sends.{source} Lower its gain_db or add attenuation.";
        }

        if (air.Bursts is { } bursts && (bursts.TimeShare > DrowningShare || symptom == Damage.Interference))
        {
            return $"the band is taken by {RoomText.Describe(bursts)}. More gain will not help. {RoomText.Survey}";
        }

        if (symptom is not (Damage.Clipped or Damage.Singular) && air.Bursts is null && Steady(heard) is { } steady)
        {
            return $"the band is taken by {steady}. {RoomText.Survey} If it is quiet there too, check the users' cables and power.";
        }

        return symptom == Damage.Interference && air.Bursts is null ? OwnSignals : null;
    }

    private static string? Steady(Heard heard)
    {
        if (heard.Air.Tone is { LevelDb: > DrowningDb } tone)
        {
            return $"interference from {RoomText.Describe(tone)}";
        }

        var steadyDb = heard.Coloured?.LevelDb > DrowningDb ? heard.Coloured.LevelDb : heard.Air.DirectionalDb;
        return steadyDb is { } levelDb && levelDb > DrowningDb ? $"steady interference, {RoomText.OverNoise(levelDb)}" : null;
    }

    /// <summary>Listens on the first receiver, after all that is queued. Null if no samples come.</summary>
    private static Heard? TryListen(Uplink uplink)
    {
        try
        {
            var chunks = AirListener.ChunksIn(ListeningSeconds, uplink.Plan.SampleRateHz);
            uplink.CatchUp();
            var start = uplink.Schedule.Reserve(0) + uplink.Plan.PeriodSamples;
            var meter = new AirMeter(uplink.Array.Readers[0].Channels, uplink.Plan.SampleRateHz);
            AirListener.Listen(uplink.Array, uplink.Plan.ReceiveAntennas, start, chunks, meter);
            var end = start + (chunks * AirMeter.ChunkSamples);
            return meter.Chunks > 0 ? new(meter.Read(), NoiseListener.FindColoured(uplink.Array, uplink.Plan, end)) : null;
        }
        catch (RunFailedException)
        {
            // The first failure is the one to report.
            return null;
        }
    }

    private sealed record Heard(AirReading Air, SteadyLevel? Coloured);
}
