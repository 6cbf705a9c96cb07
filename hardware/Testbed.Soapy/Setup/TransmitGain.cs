using SoapySDRSharp;
using Testbed.Radio;

namespace Testbed.Soapy.Setup;

/// <summary>
/// Keeps a device's transmitters at their lowest gain except while it streams, because an idle one still leaks its carrier.
/// It also chooses the gain where none is given: some drivers open at their highest.
/// The simulator is left alone. It radiates nothing, and its scene's levels hold at the gain that it opens with.
/// </summary>
internal sealed class TransmitGain(OpenDevice open)
{
    private readonly IDevice device = open.Device;
    private IReadOnlyList<int> channels = [];
    private double gainDb;

    /// <summary>The gain to set. Call <see cref="Lower"/> once it has been read back.</summary>
    public double? Choose(ChainSettings wanted)
    {
        if (open.Info.IsSimulated)
        {
            return wanted.GainDb;
        }

        channels = wanted.Channels;
        gainDb = wanted.GainDb ?? LowestDb(channels[0]);
        if (wanted.GainDb is null)
        {
            open.WarnOnce($"{wanted.GainKey} is not set, so it transmits at its lowest gain, {Words.Decibels(gainDb)}, "
                + $"and may not be heard. Set {wanted.GainKey} in its table");
        }

        return gainDb;
    }

    /// <summary>Lowers the gain of every transmitter that may be powered.</summary>
    public void Lower()
    {
        var areAllPowered = open.Quirks.MayLeaveCarrier && !open.Info.IsSimulated;
        foreach (var channel in areAllPowered ? Enumerable.Range(0, device.GetChannelCount(Direction.Tx)) : channels)
        {
            device.SetGain(Direction.Tx, channel, LowestDb(channel));
        }
    }

    public void Raise()
    {
        foreach (var channel in channels)
        {
            device.SetGain(Direction.Tx, channel, gainDb);
        }
    }

    private double LowestDb(int channel) => device.GetGainRange(Direction.Tx, channel).Minimum;
}
