using SoapySDRSharp;
using Testbed.Radio;

namespace Testbed.Soapy.Setup;

/// <summary>
/// Keeps a device's transmitters at their lowest gain except while it streams, because an idle one still leaks its carrier.
/// It also chooses the gain where none is given: some drivers open at their highest.
/// </summary>
internal sealed class TransmitGain(OpenDevice open)
{
    private readonly IDevice device = open.Device;

    // The simulator radiates nothing, and its scene's levels hold at the gain that it opens with.
    private readonly double? simulatorDefaultDb = open.Info.IsSimulated ? open.Device.GetGain(Direction.Tx, 0) : null;
    private ChainSettings? inUse;

    /// <summary>The settings, with a gain in them. Call <see cref="Lower"/> once they are applied and read back.</summary>
    public ChainSettings Choose(ChainSettings wanted)
    {
        inUse = wanted with { GainDb = wanted.GainDb ?? simulatorDefaultDb ?? LowestDb(wanted.Channels[0]) };
        if (wanted.GainDb is null && !open.Info.IsSimulated)
        {
            open.WarnOnce($"{wanted.GainKey} is not set, so it transmits at its lowest gain, {Words.Decibels(inUse.GainDb.Value)}, "
                + $"and may not be heard. Set {wanted.GainKey} in its table");
        }

        return inUse;
    }

    /// <summary>Lowers the gain of every transmitter that may be powered.</summary>
    public void Lower()
    {
        var powered = open.Quirks.MayLeaveCarrier ? Enumerable.Range(0, device.GetChannelCount(Direction.Tx)) : inUse?.Channels ?? [];
        foreach (var channel in powered)
        {
            device.SetGain(Direction.Tx, channel, LowestDb(channel));
        }
    }

    public void Raise()
    {
        foreach (var channel in inUse!.Channels)
        {
            device.SetGain(Direction.Tx, channel, inUse.GainDb!.Value);
        }
    }

    private double LowestDb(int channel) => device.GetGainRange(Direction.Tx, channel).Minimum;
}
