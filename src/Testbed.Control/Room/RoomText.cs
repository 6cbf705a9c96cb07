using Testbed.Air.Interference;
using static System.FormattableString;

namespace Testbed.Control.Room;

/// <summary>What is in the room, in words for people.</summary>
internal static class RoomText
{
    public const string Survey = "testbed survey finds a quieter carrier.";

    public static string OverNoise(double levelDb) => Invariant($"{levelDb:+0;-0;0} dB over the noise");

    public static string Percent(double share) => share switch
    {
        < 0.001 => "under 0.1%",
        < 0.0095 => Invariant($"{share:0.0%}"),
        _ => Invariant($"{share:0%}"),
    };

    public static string Offset(double hertz) => Invariant($"{hertz / 1e3:+0.0;-0.0;0.0} kHz");

    public static string Describe(Bursts bursts) =>
        $"interference in bursts, {OverNoise(bursts.LevelDb)}, {Percent(bursts.TimeShare)} of the time";

    public static string Describe(ToneLine tone) =>
        $"a spur or steady tone at {Offset(tone.OffsetHz)}, {OverNoise(tone.LevelDb)}, {Percent(tone.TimeShare)} of the time";

    public static string DelaySpread(double spiltShare) =>
        $"the delay spread is longer than the prefix: {Percent(spiltShare)} of the users' power spills into other symbols. "
        + "Raise frame.prefix and frame.fft_size, or lower radio.sample_rate.";
}
