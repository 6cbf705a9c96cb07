using Testbed.Dsp;
using Testbed.Experiments;
using Testbed.Experiments.Toml;
using Testbed.Mimo.Fading;
using Testbed.Text;

namespace Testbed.Emulator.Interference;

/// <summary>Reads the [[emulator.interferer]] tables.</summary>
internal static class InterfererReader
{
    private const int MaxInterferers = 32;
    private const double MaxFrequencyHz = 300e9;
    private const double MaxSeconds = 1e6;
    private const double DefaultBurstSeconds = 1e-3;
    private const double DefaultToneOffsetShare = 0.35;

    public static Interferer[] Read(Section emulator, Experiment experiment)
    {
        var tables = emulator.Tables("interferer");
        if (tables.Count > MaxInterferers)
        {
            throw emulator.Error("interferer", $"has {tables.Count} tables, past the limit of {MaxInterferers}. Remove some.");
        }

        return [.. tables.Select((table, index) => Read(table, experiment, new(experiment.Seed, "interferer", index)))];
    }

    private static Interferer Read(Section table, Experiment experiment, SeededRandom random)
    {
        var seed = (long)random.NextBits();
        var drawnAngleDegrees = random.NextDouble(-90, 90);
        var drawnOffsetHz = experiment.Radio.SampleRateHz * random.NextDouble(-DefaultToneOffsetShare, DefaultToneOffsetShare);

        var kind = Enum.Parse<InterfererKind>(table.Choice("kind", "noise", "noise", "tone", "spur"), ignoreCase: true);
        var level = Decibels.ToPower(table.Number("level_db", 20, -50, 80, Unit.Decibels));
        var frequencyHz = ReadFrequency(table, kind, experiment.Radio.FrequencyHz, kind == InterfererKind.Noise ? 0 : drawnOffsetHz);
        var bandwidthHz = table.OptionalNumber("bandwidth", 1, MaxFrequencyHz, Unit.Hertz);
        var scattering = ReadScattering(table);
        var angleDegrees = table.OptionalNumber("angle_deg", -90, 90);
        Refuse(table, "bandwidth", kind != InterfererKind.Noise, "a carrier has none");
        Refuse(table, "channel", kind == InterfererKind.Spur && scattering is not null, "a spur is made inside the receiver");
        Refuse(table, "angle_deg", kind == InterfererKind.Spur || scattering is not null, "only a direct wave on the air has an angle");
        var coversAll = kind == InterfererKind.Noise && bandwidthHz is null;
        Refuse(table, "frequency", coversAll, "noise with no bandwidth covers every carrier");
        Refuse(table, "offset_hz", coversAll, "noise with no bandwidth covers every carrier");

        return new(seed, kind, level, frequencyHz, coversAll ? double.PositiveInfinity : bandwidthHz ?? 0, ReadPattern(table, seed))
        {
            Scattering = scattering,
            ToArray = scattering?.Create(experiment.ReceiveAntennas, 1, seed, 0)
                ?? Interferer.PlaneWave(experiment.ReceiveAntennas, angleDegrees ?? drawnAngleDegrees),
        };
    }

    private static double ReadFrequency(Section table, InterfererKind kind, double carrierHz, double defaultOffsetHz)
    {
        var frequencyHz = table.OptionalNumber("frequency", 0, MaxFrequencyHz, Unit.Hertz);
        var offsetHz = table.OptionalNumber("offset_hz", -MaxFrequencyHz, MaxFrequencyHz, Unit.Hertz);
        Refuse(table, "frequency", offsetHz is not null, "offset_hz is given too");
        Refuse(table, "frequency", kind == InterfererKind.Spur, "a spur follows the tuning, at offset_hz");
        return frequencyHz ?? ((kind == InterfererKind.Spur ? 0 : carrierHz) + (offsetHz ?? defaultOffsetHz));
    }

    private static FadingModel? ReadScattering(Section table) =>
        table.Choice("channel", "direct", "direct", "rayleigh", "epa", "eva", "etu") switch
        {
            "rayleigh" => new(),
            "epa" => new() { Profile = DelayProfile.Epa },
            "eva" => new() { Profile = DelayProfile.Eva },
            "etu" => new() { Profile = DelayProfile.Etu },
            _ => null,
        };

    private static OnOffPattern ReadPattern(Section table, long seed)
    {
        var duty = table.Number("duty", 1, 1e-4, 1);
        var burstSeconds = table.OptionalNumber("burst_time", 1e-6, 100, Unit.Seconds);
        Refuse(table, "burst_time", duty >= 1, "with a duty of 1 the interferer is always on");
        var startSeconds = table.Number("start_time", 0, 0, MaxSeconds, Unit.Seconds);
        var stopSeconds = table.OptionalNumber("stop_time", 0, MaxSeconds, Unit.Seconds);
        if (stopSeconds <= startSeconds)
        {
            throw table.Error("stop_time", "must be later than start_time.");
        }

        return new(seed, duty, burstSeconds ?? DefaultBurstSeconds, startSeconds, stopSeconds ?? double.PositiveInfinity);
    }

    private static void Refuse(Section table, string key, bool wouldBeIgnored, string reason)
    {
        if (wouldBeIgnored && table.Given.ContainsKey(key))
        {
            throw table.Error(key, $"would be ignored, since {reason}. Remove it.");
        }
    }
}
