using System.Globalization;
using SoapySDRSharp;
using Testbed.Emulator.Faults;
using Testbed.Emulator.Hardware;
using Testbed.Emulator.Propagation;

namespace Testbed.Emulator.Driver;

/// <summary>A simulated radio behind SoapySDR's device interface: its identity, streams, time, sensors and settings.</summary>
internal sealed partial class EmulatedDevice : IDevice
{
    public const string UnpluggedMessage = "USB transfer failed: the device is no longer connected.";

    private static readonly string[] Cablings = [.. Enum.GetNames<Cabling>().Select(name => name.ToLowerInvariant())];

    private readonly Lock gate = new();
    private ReceiveStream? receiving;
    private TransmitStream? transmitting;
    private int handles = 1;
    private int delayedActivations;
    private bool isTwoChannel;

    public EmulatedDevice(Medium medium, Transceiver radio)
    {
        Medium = medium;
        Radio = radio;
        Time = new(this);
        radio.Receive.Reset();
        radio.Transmit.Reset();
        radio.LockToReference(false, medium.Time.Now);
        if (medium.Scene.MasterClockHz is { } hz)
        {
            MasterClockRateHz = hz;
        }
    }

    public Medium Medium { get; }

    public Transceiver Radio { get; }

    public TimeKeeper Time { get; }

    public bool IsReceiving => receiving?.IsActive == true;

    public bool IsStreaming => IsReceiving || transmitting?.IsActive == true;

    public bool ReceivesOnFirstChannel => receiving is { IsClosed: false, HasFirstChannel: true };

    public string DriverKey => "testbed";

    public string HardwareKey => Profile.Name;

    public IReadOnlyDictionary<string, string> HardwareInfo => new Dictionary<string, string>
    {
        ["serial"] = Radio.Device.Serial,
        ["simulated"] = "true",
        ["profile"] = Profile.Name,
        ["behaves_as"] = Profile.IsIdeal ? "" : Profile.Family.ToString().ToLowerInvariant(),
        ["recalibrates"] = Profile.Recalibrates ? "true" : "false",
        ["time"] = Medium.Time.IsVirtual ? "virtual" : "wall",
    };

    public string ClockSource
    {
        get => Ask(Time.ClockSource);
        set => Change(() => Time.SetClockSource(value));
    }

    public string TimeSource
    {
        get => Ask(Time.TimeSource);
        set => Change(() => Time.SetTimeSource(value));
    }

    private RadioProfile Profile => Radio.Profile;

    private bool IsLime => Profile.Family == DriverFamily.Lime;

    public int GetChannelCount(Direction direction) => Radio.Device.Channels;

    public bool IsFullDuplex(Direction direction, int channel) => true;

    public IStream SetupStream(Direction direction, IReadOnlyList<int> channels, IReadOnlyDictionary<string, string>? args = null)
    {
        int[] chosen = channels.Count == 0 ? [0] : [.. channels];
        EmulatedStream? stream = null;
        Change(() =>
        {
            CheckStream(direction, chosen);
            if (Profile.Family == DriverFamily.Uhd && isTwoChannel != chosen.Length > 1)
            {
                isTwoChannel = !isTwoChannel;
                Time.Rewrite();
            }

            if (direction == Direction.Tx)
            {
                Time.NoteTransmitStream();
                transmitting = new(this, chosen);
                stream = transmitting;
            }
            else
            {
                receiving = new(this, chosen);
                stream = receiving;
            }
        });
        return stream!;
    }

    public IReadOnlyList<string> ListClockSources() => Time.ClockSources;

    public IReadOnlyList<string> ListTimeSources() => Time.TimeSources;

    public bool HasHardwareTime(string what = "") => Time.Has(what);

    public long GetHardwareTime(string what = "") => Ask(Time).Read(what);

    public void SetHardwareTime(long timeNs, string what = "") => Change(() => Time.Set(timeNs, what));

    public IReadOnlyList<string> ListSensors() => IsLime ? ["clock_locked", "lms7_temp"] : ["ref_locked"];

    public string ReadSensor(string key) => Ask(key) switch
    {
        "clock_locked" when IsLime => "true",
        "lms7_temp" when IsLime => "41.5",
        "ref_locked" when !IsLime => Time.IsReferenceLocked ? "true" : "false",
        _ => throw Unknown("sensor", key, ListSensors()),
    };

    public IReadOnlyList<string> ListSensors(Direction direction, int channel) => ["lo_locked"];

    public string ReadSensor(Direction direction, int channel, string key)
    {
        ChainOf(direction, channel);
        if (key != "lo_locked")
        {
            throw Unknown("sensor", key, ListSensors(direction, channel));
        }

        var isStopped = direction == Direction.Rx && borrowsTransmitLo;
        return isStopped || Radio.Faults.Acting(FaultKind.UnlockedLo, Medium.Time.Now) is not null ? "false" : "true";
    }

    public IReadOnlyList<ArgInfo> GetSettingInfo() =>
    [
        new("cabling", Cablings[(int)Medium.Scene.Cabling])
        {
            Name = "Cabling",
            Description = "What every port in the scene is connected to.",
            Options = Cablings,
        },
        new("advance_time", "0", ArgType.Float) { Name = "Advance time", Description = "Lets this much air time pass.", Units = "s" },
    ];

    public void WriteSetting(string key, string value)
    {
        if (key == "cabling")
        {
            var index = Array.IndexOf(Cablings, value.Trim().ToLowerInvariant());
            if (index < 0)
            {
                throw Unknown("cabling", value, Cablings);
            }

            Change(() => Medium.Cabling = (Cabling)index);
        }
        else if (key == "advance_time")
        {
            var isNumber = double.TryParse(value, NumberStyles.Float, CultureInfo.InvariantCulture, out var seconds);
            if (!isNumber || seconds is not (>= 0 and <= 1e6))
            {
                throw new SoapyException($"advance_time cannot be \"{value}\". Give a number of seconds from 0 to 1000000.");
            }

            Medium.Time.Wait(seconds);
        }
    }

    public string ReadSetting(string key) => key == "cabling" ? Cablings[(int)Medium.Cabling] : "";

    /// <summary>Opens the device once more, as SoapySDR does for a second caller. False if it has been closed.</summary>
    public bool TryShare()
    {
        lock (gate)
        {
            return handles > 0 && ++handles > 0;
        }
    }

    /// <summary>True for as many timed starts as an injected fault holds up.</summary>
    public bool DelaysActivation() => Radio.Faults[FaultKind.LateActivation] is { } late && delayedActivations++ < (late.Fault.Size ?? 1);

    public void Dispose()
    {
        lock (gate)
        {
            if (handles > 0 && --handles == 0)
            {
                receiving?.Dispose();
                transmitting?.Dispose();
                Radio.Tape.CutOff(Medium.Time.Now);
                Medium.Touch();
            }
        }
    }

    private static SoapyException Unknown(string kind, string name, IEnumerable<string> names) =>
        new($"There is no {kind} \"{name}\". Choose from: {string.Join(", ", names)}.");

    private void CheckStream(Direction direction, int[] channels)
    {
        Array.ForEach(channels, channel => ChainOf(direction, channel));
        EmulatedStream? same = direction == Direction.Rx ? receiving : transmitting;
        EmulatedStream? other = direction == Direction.Rx ? transmitting : receiving;
        if (same is { IsClosed: false } || channels.Distinct().Count() < channels.Length)
        {
            throw new SoapyException("A direction has one stream at a time, and a stream has each channel once.");
        }

        if (Profile.Family == DriverFamily.Uhd && other is { IsClosed: false } && other.ChannelCount + channels.Length == 3)
        {
            throw new SoapyException("A B210 cannot stream two channels in one direction and one in the other.");
        }
    }

    /// <summary>Every question fails once the device is closed or unplugged.</summary>
    private T Ask<T>(T answer)
    {
        if (handles == 0)
        {
            throw new SoapyException("The device is closed.");
        }

        if (Radio.IsUnplugged(Medium.Time.Now))
        {
            throw new SoapyException(UnpluggedMessage);
        }

        return answer;
    }

    private void Change(Action change)
    {
        lock (gate)
        {
            Ask(change)();
            Medium.Touch();
        }
    }
}
