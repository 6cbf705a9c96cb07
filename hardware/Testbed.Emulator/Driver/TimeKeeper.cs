using SoapySDRSharp;
using Testbed.Emulator.Faults;
using Testbed.Emulator.Hardware;
using Testbed.Emulator.Timing;

namespace Testbed.Emulator.Driver;

/// <summary>A driver's clock source, time source and hardware time.</summary>
internal sealed class TimeKeeper(EmulatedDevice device)
{
    private const string Internal = "internal";
    private const double DefaultShiftSamples = 5.3;

    private readonly Transceiver radio = device.Radio;
    private readonly AirTime air = device.Medium.Time;
    private (double Edge, long TimeNs) latched = (double.NaN, 0);
    private long limeOffsetNs;
    private bool isShifted;

    public IReadOnlyList<string> ClockSources =>
        radio.Profile.Family == DriverFamily.Uhd ? [Internal, "external", "gpsdo"] : [Internal, "external"];

    public IReadOnlyList<string> TimeSources => radio.Profile.Family switch
    {
        DriverFamily.Uhd => ["none", Internal, "external", "gpsdo"],
        DriverFamily.Lime => [],
        _ => [Internal, "external"],
    };

    public string ClockSource { get; private set; } = Internal;

    public string TimeSource { get; private set; } = device.Radio.Profile.Family == DriverFamily.Lime ? "" : Internal;

    public bool IsReferenceLocked => ClockSource == Internal || !radio.Faults.Has(FaultKind.MissingReference);

    private bool IsLime => radio.Profile.Family == DriverFamily.Lime;

    private bool HasPulses => TimeSource == Internal || (TimeSource != "none" && !radio.Faults.Has(FaultKind.MissingPps));

    private double ShiftSeconds => (radio.Faults[FaultKind.TxClockShift]?.Fault.Size ?? DefaultShiftSamples) / radio.Transmit.RateHz;

    public void SetClockSource(string source)
    {
        Require(source, ClockSources, "clock");
        if (!radio.Faults.Has(FaultKind.ClockSourceIgnored))
        {
            UseClock(source);
            TimeSource = radio.Faults.Has(FaultKind.CoupledSources) && !IsLime ? source : TimeSource;
        }
    }

    public void SetTimeSource(string source)
    {
        if (!IsLime)
        {
            Require(source, TimeSources, "time");
            TimeSource = source;
        }

        if (radio.Faults.Has(FaultKind.CoupledSources))
        {
            UseClock(ClockSources.Contains(source) ? source : Internal);
        }
    }

    public bool Has(string what) => what.Length == 0 || (what == "PPS" && !IsLime);

    public long Read(string what)
    {
        if (IsLime)
        {
            RequireUnnamed(what);
            return LatestPacketNs() + limeOffsetNs;
        }

        var now = air.Now;
        return what == "PPS" ? AtLastEdge(now) : radio.Clock.At(now).ReadNs(now - radio.Profile.ClockLagSeconds);
    }

    public void Set(long timeNs, string what)
    {
        if (IsLime)
        {
            RequireUnnamed(what);
            limeOffsetNs = timeNs - LatestPacketNs();
        }
        else if (what == "UNKNOWN_PPS")
        {
            if (!HasPulses)
            {
                air.Wait(1.1);
                throw new SoapyException("No pulse per second was seen within 1.1 s.");
            }

            air.Wait(LastEdge(air.Now) + 1.001 - air.Now);
            Set(timeNs, "PPS");
            air.Wait(1);
        }
        else if (what != "CMD" && (what != "PPS" || HasPulses))
        {
            var now = air.Now;
            latched = (LastEdge(now), AtLastEdge(now));
            var moment = what == "PPS" ? LastEdge(now) + 1 : radio.OnGrid(now - radio.CommandLatency());
            var next = radio.Clock.Latest.Set(timeNs, moment);
            radio.Clock.Switch(isShifted ? next.Shift(ShiftSeconds) : next, Math.Max(now, moment), now);
        }
    }

    /// <summary>Returns the air time from which samples flow. LimeSuite's counter restarts when streaming starts from idle.</summary>
    public double StartStreaming() => IsLime && !device.IsStreaming ? RestartCounter() : air.Now;

    public double RestartCounter()
    {
        var now = air.Now;
        var start = now + radio.CommandLatency();
        radio.Clock.Switch(radio.Clock.Latest.Set(0, start), now, now);
        return start;
    }

    /// <summary>A B2xx rewrites its time when its master clock or channel mode changes, and loses some in doing so.</summary>
    public void Rewrite() => radio.ShiftClock(-radio.CommandLatency(), air.Now);

    public void NoteTransmitStream()
    {
        if (!isShifted && radio.Faults.Has(FaultKind.TxClockShift))
        {
            isShifted = true;
            radio.ShiftClock(ShiftSeconds, air.Now);
        }
    }

    private static void RequireUnnamed(string what)
    {
        if (what.Length > 0)
        {
            throw new SoapyException($"The device has no time named \"{what}\".");
        }
    }

    private static void Require(string source, IReadOnlyList<string> sources, string kind)
    {
        if (!sources.Contains(source))
        {
            throw new SoapyException($"There is no {kind} source \"{source}\". Choose from: {string.Join(", ", sources)}.");
        }
    }

    private void UseClock(string source)
    {
        ClockSource = source;
        radio.LockToReference(source != Internal && IsReferenceLocked, air.Now);
    }

    private double LastEdge(double now)
    {
        var phase = TimeSource == Internal ? radio.InternalPpsSeconds : 0;
        return Math.Floor(now - phase) + phase;
    }

    private long AtLastEdge(double now)
    {
        var edge = LastEdge(now);
        return !HasPulses || edge == latched.Edge ? latched.TimeNs : radio.Clock.At(edge + 1e-9).ReadNs(edge);
    }

    private long LatestPacketNs()
    {
        if (!device.IsReceiving)
        {
            return 0;
        }

        var clock = new SampleClock(radio.Clock.Latest, radio.Receive.RateHz);
        return clock.ToNs(Math.Max(0, (clock.SampleAt(air.Now) / radio.Profile.Mtu) - 1) * radio.Profile.Mtu);
    }
}
