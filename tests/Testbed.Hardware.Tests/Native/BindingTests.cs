using System.Collections.Concurrent;
using System.Numerics;
using System.Text.Json.Nodes;
using NSubstitute;
using Serilog;
using Serilog.Core;
using Serilog.Events;
using SoapySDRSharp;
using Testbed.Emulator;
using Testbed.Emulator.Hardware;
using Testbed.Emulator.Scenes;
using Testbed.Soapy;

namespace Testbed.Hardware.Tests.Native;

[Collection(nameof(Alone))]
public sealed class BindingTests
{
    public BindingTests() => NativeSoapy.Require();

    [Theory]
    [InlineData("b210")]
    [InlineData("limesdr")]
    public void Every_answer_through_the_C_API_equals_the_same_devices_answer_in_process(string profile)
    {
        using var native = Open($"profile={profile}");
        using var managed = new EmulatedAir(Scene.Loopback(RadioProfile.All.Single(each => each.Name == profile)), Pacing.Wall).Open("loopback");

        Assert.Equal(Describe(managed).ToJsonString(), Describe(native).ToJsonString());
        Assert.Equivalent(managed.GetSettingInfo(), native.GetSettingInfo(), strict: true);
        Assert.Equal(Exercise(managed), Exercise(native));

        // The library sorts keys.
        static JsonObject Describe(IDevice device)
        {
            var probe = DeviceProbe.Describe(device);
            probe["info"] = DeviceProbe.Pairs(device.HardwareInfo.OrderBy(pair => pair.Key, StringComparer.Ordinal));
            return probe;
        }
    }

    [Fact]
    public void A_drivers_exception_keeps_its_text_whatever_the_call_returns()
    {
        using var device = Open();
        Action[] calls =
        [
            () => device.GetDcOffsetMode(Direction.Rx, 7), () => device.GetFrequency(Direction.Rx, 7), () => device.GetAntenna(Direction.Tx, 7),
            () => device.SetGain(Direction.Rx, 7, 1), () => device.GetIqBalance(Direction.Rx, 7), () => device.SetupStream(Direction.Rx, [7]),
        ];
        Assert.All(calls, call => Assert.Contains("no channel 7", Assert.Throws<SoapyException>(call).Message));
        Assert.Contains("\"Zoë\"", Assert.Throws<SoapyException>(() => device.ReadSensor("Zoë")).Message);
        Assert.False(device.GetDcOffsetMode(Direction.Rx, 0));
    }

    [Fact]
    public void A_stream_call_gives_the_drivers_code_and_its_reason()
    {
        using var device = Open("profile=b210");
        using var stream = device.SetupStream(Direction.Rx, [0, 1]);

        Assert.Equal(StreamError.Failed, stream.Activate());
        Assert.Contains("start time", stream.LastError);
        var (flags, timeNs) = (StreamFlags.None, 0L);
        Assert.Equal(StreamError.Timeout, stream.Read(new float[40], 0, 10, ref flags, ref timeNs, 1000));
        Assert.Equal(("", 2040), (stream.LastError, stream.Mtu));
        Assert.Throws<ArgumentOutOfRangeException>(() => stream.Read(new float[40], 1, 10, ref flags, ref timeNs, 0));
    }

    [Fact]
    public void Disposing_a_device_closes_its_streams_and_later_calls_are_refused()
    {
        var device = Open();
        var stream = device.SetupStream(Direction.Rx, [0]);
        using (var again = Open())
        {
            Assert.True(again.IsShared);
        }

        Assert.False(device.IsShared);
        device.Dispose();
        Assert.Throws<ObjectDisposedException>(() => stream.Activate());
        Assert.Throws<ObjectDisposedException>(() => device.DriverKey);
        stream.Dispose();
    }

    [Fact]
    public void Driver_log_lines_reach_Serilog_and_a_sink_that_throws_does_no_harm()
    {
        ConcurrentQueue<LogEvent> events = [];
        var sink = Substitute.For<ILogEventSink>();
        sink.WhenForAnyArgs(each => each.Emit(null!)).Do(call => events.Enqueue(call.Arg<LogEvent>()));
        sink.WhenForAnyArgs(each => each.Emit(null!)).Throw<IOException>();
        SoapyLog.SendTo(new LoggerConfiguration().AuditTo.Sink(sink).CreateLogger());
        using var device = Open("profile=limesdr,faults=tx-calibration-fails");
        using var stream = device.SetupStream(Direction.Tx, [0]);

        Assert.Equal(0, stream.Activate());
        SoapyLog.SendTo(null);
        Assert.Contains(events, line => line.Level == LogEventLevel.Error && line.RenderMessage(null).Contains("calibration failed"));
    }

    [Fact]
    public void The_library_names_its_version_and_drivers()
    {
        Assert.True(SoapyLibrary.IsAvailable);
        Assert.StartsWith("0.8", SoapyLibrary.AbiVersion);
        Assert.StartsWith("0.8", SoapyLibrary.Version);
        Assert.Contains(SoapyLibrary.ListDrivers(), driver => driver is { Name: "testbed", Error: "" } && File.Exists(driver.ModulePath));
    }

    internal static SoapyDevice Open(string args = "") => SoapyDevice.Open(Kwargs.Parse($"driver=testbed,{args}"));

    /// <summary>Sets all that can be set, and returns what reads back.</summary>
    internal static List<object> Exercise(IDevice device)
    {
        const Direction Rx = Direction.Rx;
        var amplifier = device.ListGains(Rx, 1)[0];
        (device.ClockSource, device.TimeSource, device.MasterClockRateHz) = ("external", "external", 20e6);
        device.SetSampleRate(Rx, 1, 5e6);
        device.SetFrequency(Rx, 1, 1.5e9, Kwargs.Parse("OFFSET=0"));
        device.SetBandwidth(Rx, 1, 3e6);
        device.SetAntenna(Rx, 1, device.ListAntennas(Rx, 1)[1]);
        device.SetGain(Rx, 1, 33);
        device.SetGain(Rx, 0, 11, amplifier);
        device.SetGainMode(Rx, 1, automatic: false);
        device.SetDcOffsetMode(Rx, 1, automatic: true);
        device.SetDcOffset(Rx, 1, new Complex(0.25, -0.125));
        device.SetIqBalance(Rx, 1, new Complex(1.0625, 0.03125));
        device.WriteSetting("cabling", "terminated");
        return
        [
            device.ClockSource, device.TimeSource, device.MasterClockRateHz, device.GetSampleRate(Rx, 1), device.GetFrequency(Rx, 1), device.GetBandwidth(Rx, 1),
            device.GetAntenna(Rx, 1), device.GetGain(Rx, 1), device.GetGain(Rx, 0, amplifier), device.GetGainRange(Rx, 0, amplifier),
            device.HasGainMode(Rx, 1), device.GetGainMode(Rx, 1), device.HasDcOffsetMode(Rx, 1), device.HasDcOffsetMode(Direction.Tx, 1), device.GetDcOffsetMode(Rx, 1),
            device.HasDcOffset(Rx, 1), device.GetDcOffset(Rx, 1), device.HasIqBalance(Rx, 1), device.GetIqBalance(Rx, 1), device.IsFullDuplex(Rx, 1), device.ReadSetting("cabling"),
        ];
    }
}
