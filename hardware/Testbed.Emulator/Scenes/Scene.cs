using Testbed.Emulator.Faults;
using Testbed.Emulator.Hardware;
using Testbed.Emulator.Interference;
using Testbed.Emulator.Propagation;
using Testbed.Experiments;

namespace Testbed.Emulator.Scenes;

/// <summary>All that the emulator knows and the loop must not: channels, levels, oscillators and faults.</summary>
internal sealed record Scene(long Seed, double FrequencyHz, double SampleRateHz, IReadOnlyList<SceneDevice> Devices)
{
    public const double DefaultBufferSeconds = 0.25;

    /// <summary>Draws what a device keeps for life: its serial, its crystal and its chains.</summary>
    public long HardwareSeed { get; init; } = Seed;

    public IReadOnlyList<SceneUser> Users { get; init; } = [];

    public IReadOnlyList<Interferer> Interferers { get; init; } = [];

    /// <summary>What every transmitter does at the start of a burst, if anything.</summary>
    public StartTransient? Transient { get; init; }

    /// <summary>The length of a user's burst in a frame; 0 where there is no experiment.</summary>
    public int FrameSamples { get; init; }

    /// <summary>How long before its start a frame's channel takes over: less than the gap between frames.</summary>
    public int FrameSlackSamples { get; init; }

    /// <summary>The width of a subcarrier of the experiment's frame.</summary>
    public double SubcarrierSpacingHz { get; init; }

    /// <summary>Per sample and channel, in units of full scale at the reference gain.</summary>
    public required double NoisePower { get; init; }

    /// <summary>Between neighbouring channels of a device.</summary>
    public double NoiseCorrelation { get; init; }

    public Cabling Cabling { get; init; }

    public IReadOnlyList<Fault> Faults { get; init; } = [];

    /// <summary>How far a reader may fall behind before it overflows.</summary>
    public double BufferSeconds { get; init; } = DefaultBufferSeconds;

    /// <summary>Where given, sample rates are coerced to whole fractions of it.</summary>
    public double? MasterClockHz { get; init; }

    /// <summary>Whether the testbed command should reach the radios through libSoapySDR and the module, on the wall clock.</summary>
    public bool ThroughModule { get; init; }

    public static Scene Read(ExperimentDocument document, Experiment experiment, bool isCalibrating = false)
    {
        var scene = new SceneReader(document.Root, experiment, isCalibrating).Read();
        UnusedKeys.Warn(document.Root, experiment, scene);
        return scene;
    }

    /// <summary>One two-channel device named "loopback", whose transmit channels feed its receive channels at unit gain.</summary>
    public static Scene Loopback(RadioProfile profile, long seed = 1, params IReadOnlyList<Fault> faults) =>
        new(seed, 2.45e9, 1e6, [new(0, ["loopback"], profile, 2) { Serial = SerialOf(profile, seed, 0) }])
        {
            NoisePower = Decibels.ToPower(-70),
            Cabling = Cabling.Loopback,
            Faults = faults,
        };

    public static string SerialOf(RadioProfile profile, long seed, int index) =>
        FormattableString.Invariant($"sim-{profile.Name}-{seed}-{index}");

    public SceneDevice DeviceOf(string nodeName) => Devices.FirstOrDefault(device => device.NodeNames.Contains(nodeName))
        ?? throw new InputException(
            $"The scene has no node \"{nodeName}\". Choose from: {string.Join(", ", Devices.SelectMany(device => device.NodeNames))}.");

    public double NoisePowerOf(SceneDevice device, int channel) => NoisePower * (device.NoiseShares?[channel] ?? 1);
}
