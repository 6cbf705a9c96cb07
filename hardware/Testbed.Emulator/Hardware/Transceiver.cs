using SoapySDRSharp;
using Testbed.Dsp;
using Testbed.Emulator.Faults;
using Testbed.Emulator.Propagation;
using Testbed.Emulator.Scenes;
using Testbed.Emulator.Timing;

namespace Testbed.Emulator.Hardware;

/// <summary>The physical side of a device, which lasts while the driver opens and closes it.</summary>
internal sealed class Transceiver
{
    private readonly Oscillator ownCarrier;
    private readonly Oscillator ownSampling;
    private readonly SeededRandom latencies;
    private readonly double gridHz;
    private double listeningFrom = double.PositiveInfinity;
    private bool hasJumped;

    public Transceiver(Scene scene, SceneDevice device, FrameLog frames)
    {
        Device = device;
        gridHz = scene.SampleRateHz;
        Faults = new(scene, device, frames);
        Receive = new(scene, device, Direction.Rx, Faults);
        Transmit = new(scene, device, Direction.Tx, Faults);
        Tape = new(device.Channels);

        // One crystal drives both the LO and the converters, so they wander alike.
        Carrier = ownCarrier = new(device.CarrierError, device.Wander, new SeededRandom(scene.Seed, "wander", device.Index));
        ownSampling = new(device.SamplingError, Profile.IsIdeal ? 0 : device.Wander, new SeededRandom(scene.Seed, "wander", device.Index));
        latencies = new(scene.Seed, "clock", device.Index);
        Clock = new(new Timeline(ownSampling, 0, -OnGrid(latencies.NextDouble(1, 100)), 0));
        InternalPpsSeconds = OnGrid(latencies.NextDouble(0.05, 0.95));
    }

    public SceneDevice Device { get; }

    public RadioProfile Profile => Device.Profile;

    public DeviceFaults Faults { get; }

    public FrontEnd Receive { get; }

    public FrontEnd Transmit { get; }

    /// <summary>What it has sent and will send.</summary>
    public Tape Tape { get; }

    public DeviceClock Clock { get; }

    public Oscillator Carrier { get; private set; }

    /// <summary>Where in each second the device's own pulse falls.</summary>
    public double InternalPpsSeconds { get; }

    /// <summary>The air time that its receive stream has reached; infinite while it has none running.</summary>
    public double ListeningFrom
    {
        get => Volatile.Read(ref listeningFrom);
        set => Volatile.Write(ref listeningFrom, value);
    }

    public FrontEnd this[Direction direction] => direction == Direction.Rx ? Receive : Transmit;

    /// <summary>How long a command takes to reach the device: never the same twice, so clocks set together still differ.</summary>
    public double CommandLatency() => latencies.NextDouble(5e-4, 2.5e-3);

    /// <summary>Ideal radios all sample at the same instants, so that a delay's fraction is the scene's own.</summary>
    public double OnGrid(double seconds) => Profile.IsIdeal ? Math.Round(seconds * gridHz) / gridHz : seconds;

    public void LockToReference(bool locked, double now)
    {
        Carrier = locked && !Device.KeepsCarrierError ? Oscillator.Perfect : ownCarrier;
        var sampling = locked && !Device.KeepsSamplingError ? Oscillator.Perfect : ownSampling;
        if (sampling != Clock.Latest.Oscillator)
        {
            Clock.Change(timeline => timeline.Follow(sampling, now), now);
        }
    }

    public void ShiftClock(double seconds, double now) => Clock.Change(timeline => timeline.Shift(seconds), now);

    /// <summary>Makes an injected clock jump happen, once its time has come.</summary>
    public void JumpClockIfDue(double seconds, double now)
    {
        if (!hasJumped && Faults.Acting(FaultKind.ClockJump, seconds) is { } jump && !Interlocked.Exchange(ref hasJumped, true))
        {
            ShiftClock((jump.Size ?? 300) / gridHz, now);
        }
    }

    public bool IsUnplugged(double seconds) => Faults.Acting(FaultKind.Unplug, seconds) is not null;
}
