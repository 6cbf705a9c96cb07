using Serilog.Core;
using Testbed.Dsp;
using Testbed.Emulator;
using Testbed.Emulator.Faults;
using Testbed.Emulator.Hardware;
using Testbed.Emulator.Scenes;
using Testbed.Radio;
using Testbed.Soapy;
using static Testbed.Hardware.Tests.Quirks.FakeBench;

namespace Testbed.Hardware.Tests.Quirks;

/// <summary>The radio against the emulator's account of driver faults, which was written apart from it.</summary>
public sealed class InjectedFaultTests
{
    private static readonly TimeSpan Timeout = TimeSpan.FromMilliseconds(100);

    [Theory]
    [InlineData("b210", "late-activation:size=2", StreamEventKind.LateStart, StreamEventKind.LateStart)]
    [InlineData("limesdr", "late-activation", StreamEventKind.LateStart)]
    [InlineData("ideal", "untimed-start-refused")]
    [InlineData("limesdr", "false-late")]
    [InlineData("limesdr", "held-sample")]
    public void The_radio_starts_sends_a_burst_falls_silent_and_reports_only_what_happened(string profile, string fault, params StreamEventKind[] expected)
    {
        using var radio = Open(profile, fault);
        radio.Configure(Both);
        radio.Start();
        var (buffer, time) = (new IqBuffer(2, 1000), radio.ReadClock() + 5000);
        buffer.All.Fill(new(0.5f, 0));
        radio.Transmit(buffer, 0, 1000, time, endsBurst: true, Timeout);

        // Long enough for a LimeSDR to call its idle transmitter underrun.
        List<double> powers = [];
        for (SampleBlock read = default; read.Time < time + 120_000;)
        {
            read = radio.Receive(buffer, Timeout);
            powers.Add(IqMath.Energy(buffer[0][..read.Count]) / read.Count);
        }

        Assert.InRange(powers[^1] / powers.Max(), 0, 0.01);
        Assert.Equal(expected, Enumerable.Range(0, 10).Select(_ => radio.TryReadEvent(out var next) ? (StreamEventKind?)next.Kind : null).OfType<StreamEventKind>());
    }

    [Theory]
    [InlineData("missing-pps", "no PPS edge")]
    [InlineData("missing-reference", "ref_locked")]
    [InlineData("unlocked-lo", "lo_locked")]
    [InlineData("unplug:at=0.5", "unplugged")]
    public void A_bench_mishap_stops_the_start_by_name(string fault, string cause)
    {
        using var radio = Open("b210", fault);
        var failure = Assert.Throws<RadioException>(() =>
        {
            radio.Configure(Receiver with { ClockSource = "external", TimeSource = "external" });
            radio.Start();
        });
        Assert.Contains(cause, failure.Message);
    }

    private static SoapyRadio Open(string profile, string fault) => new(
        new EmulatedAir(Scene.Loopback(RadioProfile.All.Single(each => each.Name == profile), 1, Fault.Parse(fault, "fault")), Pacing.Virtual).Open("loopback"), "radio", Logger.None);
}
