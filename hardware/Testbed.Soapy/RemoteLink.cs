using System.Globalization;
using SoapySDRSharp;

namespace Testbed.Soapy;

/// <summary>The keys of a device string that shape SoapyRemote's streams.</summary>
internal static class RemoteLink
{
    // SoapyRemote sends at most 4096 bytes at a time, and counts 48 more for the IP and UDP headers.
    private const int MaxUdpMtu = 4144;
    private const int MaxTcpMtu = 65536;
    private const int MinMtu = 256;

    public static bool IsUsedBy(IReadOnlyDictionary<string, string> args) =>
        args.GetValueOrDefault("driver", args.ContainsKey("remote") ? "remote" : "") == "remote";

    /// <summary>Refuses what SoapyRemote would accept, only to lose every packet or crash.</summary>
    public static void Check(IReadOnlyDictionary<string, string> args, string name)
    {
        var protocol = NamedProtocol(args) ?? "udp";
        if (protocol is not ("udp" or "tcp"))
        {
            throw new InputException($"{name}: remote:prot is \"{protocol}\". Use tcp or udp.");
        }

        var most = protocol == "udp" ? MaxUdpMtu : MaxTcpMtu;
        if (args.TryGetValue("remote:mtu", out var text)
            && !(int.TryParse(text, CultureInfo.InvariantCulture, out var mtu) && mtu >= MinMtu && mtu <= most))
        {
            throw new InputException($"{name}: SoapyRemote cannot stream over {protocol} with remote:mtu={text}. "
                + $"Give {MinMtu} to {most} bytes"
                + (protocol == "udp" ? ", or add remote:prot=tcp for larger packets." : "."));
        }
    }

    /// <summary>
    /// SoapyRemote reads these from a stream's arguments only. Bursts go over TCP unless UDP is named: after a lost datagram
    /// a USRP sends the rest of the burst early, and nothing reports it.
    /// </summary>
    public static Dictionary<string, string> StreamArgs(IReadOnlyDictionary<string, string> args, Direction direction) =>
        new(args.Where(pair => pair.Key is "remote:mtu" or "remote:window" or "remote:priority"))
        {
            ["remote:prot"] = NamedProtocol(args) ?? (direction == Direction.Tx ? "tcp" : "udp"),
        };

    public static string? NamedProtocol(IReadOnlyDictionary<string, string> args) =>
        args.GetValueOrDefault("remote:prot") ?? args.GetValueOrDefault("prot");
}
