using System.Globalization;
using NSubstitute;
using Serilog;
using Serilog.Core;
using Serilog.Events;
using SoapySDRSharp;
using Testbed.Radio;
using Testbed.Soapy;
using static NSubstitute.Arg;

namespace Testbed.Hardware.Tests.Quirks;

/// <summary>A radio over a substitute two-channel device in virtual time, which keeps what it is set to. Tests then make it misbehave.</summary>
internal sealed class FakeBench : ILogEventSink, IDisposable
{
    private readonly Dictionary<(string, Direction, int), double> values = [];
    private readonly string args;
    private SoapyRadio? radio;

    public FakeBench(string behavesAs = "uhd", string args = "")
    {
        this.args = args;
        (Rx, Tx) = (new("rx", Calls), new("tx", Calls));
        Device.DriverKey.Returns("testbed");
        Device.HardwareInfo.Returns(new Dictionary<string, string> { ["simulated"] = "true", ["time"] = "virtual", ["behaves_as"] = behavesAs });
        Device.GetChannelCount(default).ReturnsForAnyArgs(2);
        Device.IsFullDuplex(default, 0).ReturnsForAnyArgs(true);
        Device.GetFrequencyRange(default, 0).ReturnsForAnyArgs([new ValueRange(70e6, 6e9)]);
        Device.GetSampleRateRange(default, 0).ReturnsForAnyArgs([new ValueRange(1e5, 16e6)]);
        Device.GetGainRange(default, 0).ReturnsForAnyArgs(new ValueRange(0, 76));
        Device.ListAntennas(default, 0).ReturnsForAnyArgs(["TX/RX", "RX2"]);
        Keep("rate", device => device.SetSampleRate(default, 0, 0), () => Device.GetSampleRate(default, 0));
        Keep("frequency", device => device.SetFrequency(default, 0, 0), () => Device.GetFrequency(default, 0));
        Keep("gain", device => device.SetGain(default, 0, 0), () => Device.GetGain(default, 0));
        Device.WhenForAnyArgs(device => device.SetAntenna(default, 0, "")).Do(call => Device.GetAntenna(call.ArgAt<Direction>(0), call.ArgAt<int>(1)).Returns(call.ArgAt<string>(2)));

        Device.ListClockSources().Returns(["internal", "external"]);
        Device.ListTimeSources().Returns(["none", "external"]);
        (Device.ClockSource, Device.TimeSource) = ("internal", "none");
        Device.HasHardwareTime().ReturnsForAnyArgs(true);
        Device.GetHardwareTime().Returns(_ => NowNs);
        Device.GetHardwareTime("PPS").Returns(_ => NowNs / 1_000_000_000);
        Device.WhenForAnyArgs(device => device.SetHardwareTime(0)).Do(call => Calls.Add($"time {call[1]}"));
        Device.When(device => device.WriteSetting("advance_time", Any<string>())).Do(call => NowNs += (long)(1e9 * double.Parse(call.ArgAt<string>(1), CultureInfo.InvariantCulture)));
        Device.When(device => device.Dispose()).Do(_ => Calls.Add("release"));
        Device.SetupStream(default, []).ReturnsForAnyArgs(call =>
        {
            Calls.Add($"setup {call[0]}".ToLowerInvariant());
            var stream = call.ArgAt<Direction>(0) == Direction.Rx ? Rx : Tx;
            stream.ChannelCount = call.ArgAt<IReadOnlyList<int>>(1).Count;
            return stream;
        });
    }

    public static ChainSettings Chain { get; } = new([0, 1], 2.4e9);

    public static RadioSettings Receiver { get; } = new(1e6) { Receive = Chain };

    public static RadioSettings Transmitter { get; } = new(1e6) { Transmit = Chain };

    public static RadioSettings Both { get; } = Receiver with { Transmit = Chain };

    public IDevice Device { get; } = Substitute.For<IDevice>();

    public FakeStream Rx { get; }

    public FakeStream Tx { get; }

    public List<string> Calls { get; } = [];

    public long NowNs { get; set; } = 5_300_000_000;

    /// <summary>What the device makes of a setting's value.</summary>
    public Func<string, double, double> Coerce { get; set; } = (_, value) => value;

    public string Log { get; private set; } = "";

    public ILogger Logger => new LoggerConfiguration().WriteTo.Sink(this).CreateLogger();

    public SoapyRadio Radio => radio ??= new(Device, "bench", Kwargs.Parse(args), Logger);

    public SoapyRadio Started(RadioSettings settings)
    {
        Radio.Configure(settings);
        Radio.Start();
        return Radio;
    }

    public List<StreamEvent> Events()
    {
        List<StreamEvent> events = [];
        while (Radio.TryReadEvent(out var next))
        {
            events.Add(next);
        }

        return events;
    }

    public void Emit(LogEvent logEvent) => Log += logEvent.RenderMessage(CultureInfo.InvariantCulture).Replace("\"", "") + "\n";

    public void Dispose() => radio?.Dispose();

    private void Keep(string setting, Action<IDevice> set, Func<double> get)
    {
        Device.WhenForAnyArgs(set).Do(call =>
        {
            Calls.Add(setting);
            values[(setting, call.ArgAt<Direction>(0), call.ArgAt<int>(1))] = Coerce(setting, call.ArgAt<double>(2));
        });
        get().ReturnsForAnyArgs(call => values.GetValueOrDefault((setting, call.ArgAt<Direction>(0), call.ArgAt<int>(1))));
    }
}
