using Testbed.Calibration.Measuring;
using Testbed.Control.Rig;

namespace Testbed.Calibration.Steps;

/// <summary>
/// Tallies which chains have carried a signal. Over the air any one link may be in a fade, but a chain with none has no cable.
/// </summary>
internal sealed class Hearing
{
    private readonly Dictionary<(string Radio, int Channel, bool Transmits), Evidence> chains = [];

    public Reception?[] Sound(Session session, RigDevice sender, IReadOnlyList<RigDevice> devices, Sounding sounding)
    {
        var receptions = session.Sound(sender, devices, sounding);
        foreach (var (device, reception) in devices.Zip(receptions))
        {
            foreach (var (antenna, channel) in device.Settings.Receive!.Channels.Index())
            {
                for (var slot = 0; slot < sounding.Slots.Count; slot++)
                {
                    var heard = reception?.Evidence(antenna, slot) ?? default;
                    Note((device.Name, channel, false), heard);
                    Note((sender.Name, sender.Settings.Transmit!.Channels[sounding.Slots[slot].Antenna], true), heard);
                }
            }
        }

        return receptions;
    }

    public void RequireAll(string remedy = "Look for a missing cable or antenna, and check its port and the gains.")
    {
        if (chains.FirstOrDefault(chain => !chain.Value.IsSure).Key is ({ } radio, var channel, var transmits))
        {
            throw new UnheardException($"no signal {(transmits ? "comes from" : "reaches")} {radio} channel {channel}. {remedy}");
        }
    }

    private void Note((string, int, bool) chain, Evidence heard) => chains[chain] = heard + chains.GetValueOrDefault(chain);
}
