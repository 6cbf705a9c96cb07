using System.Numerics;
using Testbed.Emulator.Hardware;
using Testbed.Emulator.Scenes;
using Testbed.Mimo.Fading;

namespace Testbed.Emulator.Propagation;

/// <summary>
/// A device's channel at one end of a link. The offsets of two ends add up to their element's place in the link's matrix.
/// </summary>
internal readonly record struct LinkEnd(int Channel, int Offset);

/// <summary>The way from one device's transmit channels to another's receive channels.</summary>
internal sealed record Link(
    Transceiver From,
    LinkEnd[] Inputs,
    Transceiver To,
    LinkEnd[] Outputs,
    FadingChannel Channel,
    double Amplitude,
    double DelaySeconds)
{
    public static Link[] All(Scene scene, IReadOnlyList<Transceiver> radios, Cabling cabling) => cabling switch
    {
        Cabling.Terminated => [],
        Cabling.Loopback => [.. radios.Select(Loopback)],
        _ => [.. scene.Users.SelectMany(user => Of(user, radios, cabling == Cabling.Splitter ? user.Splitter : user.Channel))],
    };

    private static Link Loopback(Transceiver radio)
    {
        var count = radio.Device.Channels;
        var identity = new ChannelPlayback(
            count, count, [.. Enumerable.Range(0, count * count).Select(i => i % (count + 1) == 0 ? Complex.One : 0)]);
        int[] all = [.. Enumerable.Range(0, count)];
        return new(radio, Ends(all, 0, 1), radio, Ends(all, 0, count), identity, 1, 0);
    }

    // Both directions use the same matrix element between two antennas. A chain with a part in the uplink has none in the downlink.
    private static IEnumerable<Link> Of(SceneUser user, IReadOnlyList<Transceiver> radios, FadingChannel channel)
    {
        var terminal = radios.Single(radio => radio.Device.User == user.Node);
        var columns = Ends(user.Node.Channels, 0, 1);
        foreach (var station in radios.Where(radio => radio.Device.Receiver is not null))
        {
            var rows = Ends(station.Device.Receiver!.Channels, station.Device.FirstRow, channel.Columns);
            yield return new(terminal, columns, station, rows, channel, user.Amplitude, user.DelaySeconds);

            LinkEnd[] inputs = [.. rows.Where(end => station.Device.User?.Channels.Contains(end.Channel) != true)];
            LinkEnd[] outputs = [.. columns.Where(end => terminal.Device.Receiver?.Channels.Contains(end.Channel) != true)];
            if (inputs.Length > 0 && outputs.Length > 0)
            {
                yield return new(station, inputs, terminal, outputs, channel, user.Amplitude, user.DelaySeconds);
            }
        }
    }

    private static LinkEnd[] Ends(IReadOnlyList<int> channels, int first, int stride) =>
        [.. channels.Select((channel, i) => new LinkEnd(channel, (first + i) * stride))];
}
