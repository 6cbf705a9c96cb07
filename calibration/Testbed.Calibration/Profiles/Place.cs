using Testbed.Control.Rig;
using Testbed.Radio;
using Testbed.Results;

namespace Testbed.Calibration.Profiles;

/// <summary>A radio with its settings as read back: all that decides which entries of a profile apply to it.</summary>
internal sealed record Place(string Name, string Serial, RadioSettings Settings)
{
    public double FrequencyHz => (Settings.Receive ?? Settings.Transmit)!.FrequencyHz;

    public static Place Of(RigDevice device) => new(device.Name, SerialOr(device.Radio.Info.Serial, device.Name), device.Settings);

    /// <summary>From one of the radios in a run's manifest.</summary>
    public static Place Of(StoredRadio radio) => new(radio.Name, SerialOr(radio.Serial, radio.Name), radio.ToSettings());

    public ChainKey Key(Kind kind, int channel)
    {
        static PathKey? Path(bool used, ChainSettings? chain) =>
            used && chain is not null ? new(chain.GainDb is { } gainDb ? Math.Round(gainDb, 2) : null, chain.Port) : null;
        return new(
            kind,
            Serial,
            channel,
            Settings.SampleRateHz,
            Path(kind.Receives, Settings.Receive),
            Path(kind.Transmits, Settings.Transmit));
    }

    private static string SerialOr(string? serial, string name) => string.IsNullOrEmpty(serial) ? $"node:{name}" : serial;
}
