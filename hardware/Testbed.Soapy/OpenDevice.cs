using Serilog;
using SoapySDRSharp;
using Testbed.Radio;

namespace Testbed.Soapy;

/// <summary>A device, with what every part of its radio needs to know about it.</summary>
internal sealed class OpenDevice
{
    public OpenDevice(IDevice device, string name, IReadOnlyDictionary<string, string> args, ILogger log)
    {
        (Device, Args, Log) = (device, args, log);
        var (driverKey, facts) = (device.DriverKey, device.HardwareInfo);
        var isSimulated = driverKey == "testbed" && facts.GetValueOrDefault("simulated") == "true";
        IsRemote = RemoteLink.IsUsedBy(args);
        var driver = args.GetValueOrDefault(IsRemote ? "remote:driver" : "driver", driverKey);
        var quirks = DriverQuirks.For(isSimulated ? facts.GetValueOrDefault("behaves_as", "") : driver);
        Quirks = IsRemote ? quirks.OverRemote() : quirks;
        Info = new(name)
        {
            Driver = IsRemote ? $"remote:{driver}" : driver,
            Hardware = device.HardwareKey,
            Serial = facts.GetValueOrDefault("serial") ?? args.GetValueOrDefault("serial") ?? facts.GetValueOrDefault("mboard_serial", ""),
            IsSimulated = isSimulated,
            HasVirtualTime = isSimulated && facts.GetValueOrDefault("time") == "virtual",
            HidesGapsInReads = Quirks.HidesGapsInReads,
            MayLeaveCarrier = Quirks.MayLeaveCarrier,
        };
        NeedsEqualChannelCounts = Info.Hardware == "B210" || (isSimulated && facts.GetValueOrDefault("profile") == "b210");
        Wait = new(device, Info.HasVirtualTime);
    }

    public IDevice Device { get; }

    public IReadOnlyDictionary<string, string> Args { get; }

    public ILogger Log { get; }

    public DriverQuirks Quirks { get; }

    public RadioInfo Info { get; }

    public DeviceWait Wait { get; }

    /// <summary>The B210 cannot stream two channels one way and one the other.</summary>
    public bool NeedsEqualChannelCounts { get; }

    public bool IsRemote { get; }

    public string Name => Info.Name;

    public IStream SetupStream(Direction direction, IReadOnlyList<int> channels)
    {
        if (IsRemote && direction == Direction.Tx && RemoteLink.NamedProtocol(Args) == "udp")
        {
            Log.Warning("{Radio}: over UDP a lost datagram damages a burst, and nothing reports it. Remove remote:prot=udp to transmit over TCP", Name);
        }

        return Device.SetupStream(direction, channels, IsRemote ? RemoteLink.StreamArgs(Args, direction) : null);
    }

    public InputException Refusal(string reason, Exception? cause = null) => new($"{Name}: {reason}", cause);

    public RadioException Failure(string reason, Exception? cause = null) => new($"{Name}: {reason}", cause);

    /// <summary>The failure for a driver call that threw.</summary>
    public RadioException Lost(string doing, SoapyException error) => Lost(doing, error.Message, error);

    /// <summary>The failure for a stream call that gave an error from which there is no way on.</summary>
    public RadioException Lost(string doing, IStream stream, int result) =>
        Lost(doing, stream.LastError.Length > 0 ? stream.LastError : StreamError.Name(result), null);

    private RadioException Lost(string doing, string why, Exception? cause) =>
        Failure($"{doing} failed ({why.TrimEnd('.', '\n')}). If the device was unplugged or lost power, reconnect it.", cause);
}
