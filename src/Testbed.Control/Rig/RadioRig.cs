using Serilog;
using Testbed.Experiments;
using Testbed.Radio;
using Testbed.Results;

namespace Testbed.Control.Rig;

/// <summary>
/// All of an experiment's radios, open and configured. Disposing it ends transmission and releases each, whatever the
/// others do.
/// </summary>
internal sealed class RadioRig : IDisposable
{
    private const double RateTolerance = 1e-6;
    private readonly List<RigDevice> devices = [];
    private readonly ILogger log;

    private RadioRig(ILogger log) => this.log = log;

    public IReadOnlyList<RigDevice> Devices => devices;

    /// <summary>In the order of the array's antennas.</summary>
    public IReadOnlyList<RigDevice> Receivers { get; private set; } = [];

    public IReadOnlyList<RigDevice> Users { get; private set; } = [];

    /// <summary>The rate that the radios really run at.</summary>
    public double SampleRateHz => devices[0].Settings.SampleRateHz;

    /// <summary>Opens and configures the radios. Nothing is transmitted before <see cref="Start"/>.</summary>
    public static RadioRig Open(Experiment experiment, Func<RadioRequest, IRadio> open, ILogger log, CancellationToken cancel)
    {
        var rig = new RadioRig(log);
        try
        {
            rig.OpenAll(experiment, open, cancel);
            rig.ConfigureAll(experiment, cancel);
            return rig;
        }
        catch
        {
            rig.Dispose();
            throw;
        }
    }

    /// <summary>Refuses to go on where a radio would radiate and the operator has not said that it may.</summary>
    public void RequireConsent(bool mayTransmit)
    {
        if (!mayTransmit && devices.Find(device => device.Settings.Transmit is not null && !device.Radio.Info.IsSimulated) is { } real)
        {
            throw NeedsConsent(real.Name);
        }
    }

    public static InputException NeedsConsent(string name) =>
        new($"{name} is not the simulator, so this would transmit. Check the cabling and your licence, then add --transmit. "
            + "To try the settings without transmitting, use testbed run --check.");

    public static InputException CannotHear(string one, string other) =>
        new($"{one} and {other} cannot hear each other: one is emulated and the other is a device. Give every node a device, or none.");

    /// <summary>Each radio, with its settings as read back.</summary>
    public StoredRadio[] Describe() => [.. devices.Select(device => StoredRadio.Of(device.Name, device.Radio.Info, device.Settings))];

    public void Start(CancellationToken cancel)
    {
        foreach (var device in devices)
        {
            cancel.ThrowIfCancellationRequested();
            device.Radio.Start();
        }
    }

    /// <summary>Stops the chosen radios' streams, transmitters first.</summary>
    public void Stop(Func<RigDevice, bool> chosen) => ForEach(chosen, "stopping", radio => radio.StopStreams());

    public void Dispose()
    {
        Stop(_ => true);
        ForEach(_ => true, "closing", radio => radio.Dispose());
        devices.Clear();
    }

    private void OpenAll(Experiment experiment, Func<RadioRequest, IRadio> open, CancellationToken cancel)
    {
        foreach (var node in experiment.Nodes.Where(node => node.DeviceName == node.Name))
        {
            cancel.ThrowIfCancellationRequested();
            bool OnDevice(Node other) => other.DeviceName == node.Name;
            var radio = open(new(node.Name, node.Device, log));
            devices.Add(new(node.Name, radio, experiment.Receivers.FirstOrDefault(OnDevice), experiment.Users.FirstOrDefault(OnDevice)));
            if (radio.Info.HasVirtualTime != devices[0].Radio.Info.HasVirtualTime)
            {
                throw CannotHear(devices[0].Name, node.Name);
            }
        }

        Receivers = [.. devices.Where(device => device.Receiver is not null)];
        Users = [.. experiment.Users.Select(user => devices.First(device => device.User == user))];
    }

    private void ConfigureAll(Experiment experiment, CancellationToken cancel)
    {
        // The first radio's rate, coerced or not, is asked of all the others.
        var options = experiment.Radio;
        foreach (var device in devices)
        {
            cancel.ThrowIfCancellationRequested();
            var wanted = experiment.Frame.HasReversePilots ? device.WantedBothWays(options) : device.Wanted(options);
            device.Configure(wanted, experiment.Limits);
            if (Math.Abs((device.Settings.SampleRateHz / SampleRateHz) - 1) > RateTolerance)
            {
                throw new InputException(
                    $"{device.Name} runs at {device.Settings.SampleRateHz} S/s but {devices[0].Name} at {SampleRateHz} S/s. "
                    + "Set a radio.sample_rate that both support.");
            }

            options = options with { SampleRateHz = SampleRateHz };
        }
    }

    private void ForEach(Func<RigDevice, bool> chosen, string doing, Action<IRadio> action)
    {
        foreach (var device in devices.Where(chosen).OrderBy(device => device.User is null))
        {
            try
            {
                action(device.Radio);
            }
            catch (Exception error)
            {
                log.Warning("{Radio}: {Doing} failed: {Reason}", device.Name, doing, error.Message);
            }
        }
    }
}
