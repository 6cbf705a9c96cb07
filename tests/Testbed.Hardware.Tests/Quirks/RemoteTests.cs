using NSubstitute;
using SoapySDRSharp;
using Testbed.Soapy;
using static Testbed.Hardware.Tests.Quirks.FakeBench;

namespace Testbed.Hardware.Tests.Quirks;

/// <summary>What SoapyRemote needs, on a substitute device. No server is contacted.</summary>
public sealed class RemoteTests
{
    private const string Server = "remote=tcp://127.0.0.1:1";

    [Theory]
    [InlineData("remote:mtu=4145", "Give 256 to 4144 bytes, or add remote:prot=tcp")]
    [InlineData("remote:prot=udp,remote:mtu=9000", "Give 256 to 4144 bytes, or add remote:prot=tcp")]
    [InlineData("remote:prot=tcp,remote:mtu=jumbo", "Give 256 to 65536 bytes.")]
    [InlineData("remote:mtu=40", "Give 256 to")]
    [InlineData("remote:prot=none", "Use tcp or udp")]
    public void Remote_streams_that_cannot_work_are_refused_with_the_remedy(string args, string remedy) =>
        Assert.Contains(remedy, Assert.Throws<InputException>(() => DeviceSearch.Parse($"{Server},{args}", "far")).Message);

    [Theory]
    [InlineData("udp", "4144")]
    [InlineData("tcp", "9000")]
    public void Remote_streams_get_the_packet_size_of_the_device_string(string protocol, string mtu)
    {
        using var bench = new FakeBench(args: Kwargs.Format(DeviceSearch.Parse($"{Server},remote:prot={protocol},remote:mtu={mtu}", "far")));
        bench.Radio.Configure(Both);
        Assert.Equal([mtu, mtu], StreamArgument(bench, "remote:mtu"));
    }

    [Theory]
    [InlineData("", "udp", "tcp")]
    [InlineData("remote:prot=tcp", "tcp", "tcp")]
    [InlineData("remote:prot=udp", "udp", "udp")]
    public void Bursts_go_over_TCP_unless_UDP_is_named_which_gives_a_warning(string args, string receive, string transmit)
    {
        using var bench = new FakeBench(args: $"{Server},{args}");
        bench.Radio.Configure(Both);
        Assert.Equal([receive, transmit], StreamArgument(bench, "remote:prot"));
        Assert.Equal(transmit == "udp", bench.Log.Contains("lost datagram", StringComparison.Ordinal));
    }

    private static IEnumerable<string?> StreamArgument(FakeBench bench, string key) => bench.Device.ReceivedCalls()
        .Where(call => call.GetMethodInfo().Name == nameof(IDevice.SetupStream))
        .Select(call => ((IReadOnlyDictionary<string, string>?)call.GetArguments()[2])?.GetValueOrDefault(key));
}
