using Testbed.Experiments;
using Testbed.Radio;

namespace Testbed.Control.Rig;

/// <summary>An open radio, and the receiver or user (or both) that it serves.</summary>
internal sealed class RigDevice(string name, IRadio radio, Node? receiver, Node? user)
{
    public string Name => name;

    public IRadio Radio { get; private set; } = radio;

    public Node? Receiver => receiver;

    public Node? User => user;

    /// <summary>What the radio reported back when it was last configured.</summary>
    public RadioSettings Settings { get; private set; } = new(0);

    /// <summary>Releases the radio and opens it again. It must then be configured.</summary>
    public void Reopen(Func<IRadio> open)
    {
        Radio.Dispose();
        Radio = open();
    }

    /// <summary>What the experiment asks of this radio.</summary>
    public RadioSettings Wanted(RadioOptions options)
    {
        ChainSettings? Chain(Node? node) =>
            node is null
                ? null
                : new(node.Channels, options.FrequencyHz) { GainDb = node.GainDb, Port = node.Port, BandwidthHz = options.BandwidthHz };
        return new(options.SampleRateHz)
        {
            Receive = Chain(receiver),
            Transmit = Chain(user),
            ClockSource = options.ClockSource,
            TimeSource = options.TimeSource,
        };
    }

    /// <summary>The same, with the way back added where the device has that direction free.</summary>
    public RadioSettings WantedBothWays(RadioOptions options)
    {
        var forward = Wanted(options);
        var node = (receiver ?? user)!;
        var back = (forward.Receive ?? forward.Transmit)! with
        {
            GainDb = node.ReverseGainDb,
            GainKey = "reverse_gain_db",
            Port = node.ReversePort,
        };
        return forward with { Receive = forward.Receive ?? back, Transmit = forward.Transmit ?? back };
    }

    /// <summary>Configures the radio, and holds what it really took to the limits: defaults and coerced values count too.</summary>
    public void Configure(RadioSettings wanted, SafetyLimits limits)
    {
        Settings = Radio.Configure(wanted);
        limits.CheckGain($"{name}: the receive gain", Settings.Receive?.GainDb, transmits: false);
        if (Settings.Transmit is { } transmit)
        {
            limits.CheckGain($"{name}: the transmit gain", transmit.GainDb, transmits: true);
            limits.CheckBand($"{name}: the signal", transmit.FrequencyHz, Settings.SampleRateHz);
        }
    }
}
