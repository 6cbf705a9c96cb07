using SoapySDRSharp;
using Testbed.Emulator.Driver;
using Testbed.Emulator.Propagation;
using Testbed.Emulator.Scenes;
using Testbed.Text;

namespace Testbed.Emulator;

/// <summary>A scene's radios on one shared air. It owns no threads: samples are made by the calls that read them.</summary>
internal sealed class EmulatedAir
{
    private readonly Medium medium;
    private readonly EmulatedDevice?[] devices;
    private readonly Lock gate = new();

    /// <param name="log">Takes the drivers' log lines, from any thread.</param>
    public EmulatedAir(Scene scene, Pacing pacing, Action<LogLevel, string>? log = null)
    {
        medium = new(scene, pacing, log ?? ((_, _) => { }));
        devices = new EmulatedDevice[scene.Devices.Count];
        Truth = new(medium);
    }

    /// <summary>For scoring and tests. The control loop must never see it.</summary>
    public Truth Truth { get; }

    /// <summary>Opens a node's device. Nodes on one device get the same object, which closes when each has disposed it.</summary>
    /// <param name="args">Device arguments: clock_source, time_source and master_clock_rate are used.</param>
    public IDevice Open(string nodeName, IReadOnlyDictionary<string, string>? args = null)
    {
        var index = medium.Scene.DeviceOf(nodeName).Index;
        lock (gate)
        {
            if (devices[index] is { } open && open.TryShare())
            {
                return open;
            }

            var device = new EmulatedDevice(medium, medium.Radios[index]);
            if (args?.GetValueOrDefault("master_clock_rate") is { } rate)
            {
                device.MasterClockRateHz = Quantity.Parse(rate, Unit.Hertz, "master_clock_rate");
            }

            if (args?.GetValueOrDefault("clock_source") is { } clockSource)
            {
                device.ClockSource = clockSource;
            }

            if (args?.GetValueOrDefault("time_source") is { } timeSource)
            {
                device.TimeSource = timeSource;
            }

            return devices[index] = device;
        }
    }
}
