using Serilog;
using SoapySDRSharp;
using Testbed.Radio;

namespace Testbed.Soapy;

/// <summary>A device, with what every part of its radio needs to know about it.</summary>
internal sealed class OpenDevice
{
    // Set by hardware/Boards/with. What is measured on those boards must never pass for, or be applied to, the radio of that serial.
    private static readonly string SerialPrefix = Environment.GetEnvironmentVariable("BOARDS_SCENE") is null ? "" : "emulated-";

    private readonly HashSet<string> warned = [];

    public OpenDevice(IDevice device, string name, IReadOnlyDictionary<string, string> args, ILogger log)
    {
        Device = device;
        Args = args;
        Log = log;
        Facts = device.HardwareInfo;
        var driverKey = device.DriverKey;
        var isSimulated = driverKey == "testbed" && Facts.GetValueOrDefault("simulated") == "true";
        IsRemote = RemoteLink.IsUsedBy(args);
        var driver = args.GetValueOrDefault(IsRemote ? "remote:driver" : "driver", driverKey);
        var recalibrates = Facts.GetValueOrDefault("recalibrates") == "true";
        var quirks = isSimulated
            ? DriverQuirks.For(Facts.GetValueOrDefault("behaves_as", "")) with { CorrectsItself = recalibrates }
            : DriverQuirks.For(driver).OfModel(driverKey, device.HardwareKey);
        Quirks = IsRemote ? quirks.OverRemote() : quirks;
        var serial = Facts.GetValueOrDefault("serial") ?? args.GetValueOrDefault("serial") ?? Facts.GetValueOrDefault("mboard_serial", "");
        Info = new(name)
        {
            Driver = IsRemote ? $"remote:{driver}" : driver,
            Hardware = device.HardwareKey,
            Serial = SerialPrefix + serial,
            IsSimulated = isSimulated,
            HasVirtualTime = isSimulated && Facts.GetValueOrDefault("time") == "virtual",
            HidesGapsInReads = Quirks.HidesGapsInReads,
            MayLeaveCarrier = Quirks.MayLeaveCarrier,
            CorrectsItself = Quirks.CorrectsItself,
            TunesPartlyDigitally = Quirks.TunesPartlyDigitally,
            BurstPaddingSamples = Quirks.BurstPaddingSamples,
        };
        IsB210 = Info.Hardware == "B210" || (isSimulated && Facts.GetValueOrDefault("profile") == "b210");
        Wait = new(device, Info.HasVirtualTime);
    }

    public IDevice Device { get; }

    public IReadOnlyDictionary<string, string> Args { get; }

    /// <summary>What the driver says of the hardware.</summary>
    public IReadOnlyDictionary<string, string> Facts { get; }

    public ILogger Log { get; }

    public DriverQuirks Quirks { get; }

    public RadioInfo Info { get; }

    public DeviceWait Wait { get; }

    public bool IsB210 { get; }

    public bool IsRemote { get; }

    public string Name => Info.Name;

    public IStream SetupStream(Direction direction, IReadOnlyList<int> channels)
    {
        if (IsRemote && direction == Direction.Tx && RemoteLink.NamedProtocol(Args) == "udp")
        {
            WarnOnce("over UDP a lost datagram damages a burst, and nothing reports it. Remove remote:prot=udp to transmit over TCP");
        }

        var args = IsRemote ? RemoteLink.StreamArgs(Args, direction) : [];
        if (Quirks.TimestampsNeedMetaFormat)
        {
            args["meta"] = "meta";
        }

        return Device.SetupStream(direction, channels, args.Count > 0 ? args : null);
    }

    /// <summary>A calibration sets a radio up dozens of times, and would repeat each warning.</summary>
    public void WarnOnce(string text)
    {
        if (warned.Add(text))
        {
            Log.Warning("{Radio}: {Text:l}", Name, text);
        }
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
