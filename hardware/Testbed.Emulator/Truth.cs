using System.Numerics;
using SoapySDRSharp;
using Testbed.Emulator.Faults;
using Testbed.Emulator.Hardware;
using Testbed.Emulator.Interference;
using Testbed.Emulator.Propagation;
using Testbed.Emulator.Scenes;
using Testbed.Emulator.Timing;
using Testbed.Mimo;
using Testbed.Mimo.Fading;

namespace Testbed.Emulator;

/// <summary>What the emulator really does, for scoring finished frames and for judging calibration. Any thread may ask.</summary>
internal sealed class Truth : IChannelTruth
{
    private readonly Medium medium;
    private readonly Scene scene;
    private readonly UplinkFading fading;
    private readonly Transceiver[] stations;
    private readonly Transceiver[] terminals;
    private readonly int[][] rowsByChannel;
    private readonly Complex[] matrix;
    private readonly Complex[] columnGains;
    private readonly Complex[] before;
    private readonly bool losesChainsMidway;
    private readonly SteadyInterference interference;
    private readonly ComplexMatrix whitened;
    private readonly Lock gate = new();

    public Truth(Medium medium)
    {
        this.medium = medium;
        scene = medium.Scene;
        fading = new([.. scene.Users.Select(user => scene.Cabling == Cabling.Splitter ? user.Splitter : user.Channel)]);
        stations = [.. medium.Radios.Where(radio => radio.Device.Receiver is not null)];
        terminals = [.. scene.Users.Select(user => Radio(user.Node.Name))];
        rowsByChannel = [.. stations.Select(
            station => station.Device.Receiver!.Channels.Index().OrderBy(entry => entry.Item).Select(entry => entry.Index).ToArray())];
        losesChainsMidway = scene.Faults.Any(fault =>
            fault.Kind is FaultKind.MissingCable or FaultKind.DeadChannel
                && (fault.AtSeconds ?? fault.Frame ?? fault.DurationSeconds) is not null);
        interference = new(scene);
        columnGains = new Complex[fading.Columns];

        // A loopback scene has no array and no users, and a matrix cannot be empty.
        var rows = stations.Sum(station => station.Device.Receiver!.Antennas);
        whitened = new(Math.Max(1, rows), Math.Max(1, fading.Columns + interference.Count));
        matrix = new Complex[whitened.Rows * fading.Columns];
        before = new Complex[whitened.Columns];
    }

    public bool Varies => fading.Varies || losesChainsMidway || interference.Varies;

    /// <summary>False where paths or chains differ in delay, so that the channel depends on frequency.</summary>
    public bool IsFlat =>
        fading.IsFlat && interference.IsFlat && Array.TrueForAll(medium.Radios, radio => radio.Profile.ChainDelaySamples == 0);

    /// <summary>
    /// The N×ΣM uplink channel, whitened by the noise and steady interference, and with each user's power absorbed:
    /// the rate is log det(I + Σ H Q H†) for covariances of unit trace.
    /// A user's common delay and carrier phase, which change no rate, are left out.
    /// </summary>
    /// <param name="receiverTime">A sample number on the first receiver's clock, within the last 8192 frames.</param>
    public void Channel(long receiverTime, double frequencyOffsetHz, ComplexMatrix into)
    {
        var seconds = AirSeconds(receiverTime);
        lock (gate)
        {
            fading.Response(new(Varies ? medium.Frames.At(seconds) : 0, seconds), frequencyOffsetHz, matrix);
            for (int user = 0, column = 0; user < terminals.Length; user++)
            {
                var channels = scene.Users[user].Node.Channels;
                for (var antenna = 0; antenna < channels.Count; antenna++)
                {
                    var gain = Math.Sqrt(scene.Users[user].Snr) * terminals[user].Transmit.Chains[channels[antenna]].RelativeGain;
                    columnGains[column++] = gain * Response(terminals[user], Direction.Tx, channels[antenna], seconds, frequencyOffsetHz);
                }
            }

            for (var station = 0; station < stations.Length; station++)
            {
                Whiten(station, seconds, frequencyOffsetHz);
            }

            SteadyInterference.Whiten(whitened, into);
        }
    }

    /// <summary>The air time of a sample on the first receiver's clock.</summary>
    public double AirSeconds(long receiverTime) =>
        new SampleClock(medium.Radios[0].Clock.Latest, medium.Radios[0].Receive.RateHz).AirSeconds(receiverTime);

    /// <summary>The injected errors of a device's channel, as they stand.</summary>
    public ChainErrors Chain(string node, Direction direction, int channel) => Radio(node)[direction].Chains[channel].Errors;

    /// <summary>The phase that a device's LO took at its last retune, which adds to each of its chains' own.</summary>
    public double LoPhaseDegrees(string node, Direction direction) => Radio(node)[direction].LoPhaseDegrees;

    /// <summary>A node's carrier offset as the first receiver sees it: now, or at an air time.</summary>
    public double CfoHz(string node, double? airSeconds = null)
    {
        var radio = Radio(node);
        var chain = radio.Transmit.Chains[radio.Device.User?.Channels[0] ?? 0];
        return chain.FrequencyHz * radio.Carrier.Error(airSeconds ?? medium.Time.Now);
    }

    /// <summary>How much faster a node's sample clock runs than the first receiver's.</summary>
    public double DriftPpm(string node, double? airSeconds = null) =>
        1e6 * Radio(node).Clock.Latest.Oscillator.Error(airSeconds ?? medium.Time.Now);

    /// <summary>
    /// From a user's transmit stamp to the first receiver's stamp, were their clocks equal: its path and the radio's latency.
    /// </summary>
    public double DelaySamples(string node) =>
        (Radio(node).Device.DelaySeconds * Radio(node).Transmit.RateHz) + Radio(node).Profile.LatencySamples;

    /// <summary>How far a node's clock is ahead of the first receiver's, now or at an air time.</summary>
    public double ClockOffsetSamples(string node, double? airSeconds = null)
    {
        var own = Radio(node).Clock.Latest;
        var reference = medium.Radios[0].Clock.Latest;
        var seconds = airSeconds ?? medium.Time.Now;
        var aheadSeconds = ((own.OriginNs - reference.OriginNs) * 1e-9) + own.SinceOrigin(seconds) - reference.SinceOrigin(seconds);
        return aheadSeconds * medium.Radios[0].Receive.RateHz;
    }

    /// <summary>A receive channel's noise power at its present gain, rounding included, in units of full scale.</summary>
    public double NoisePower(string node, int channel) =>
        NoiseShare(Radio(node), channel) * scene.NoisePower * Math.Pow(Radio(node).Receive.Chains[channel].RelativeGain, 2);

    private static Complex Response(Transceiver radio, Direction direction, int channel, double seconds, double offsetHz)
    {
        var front = radio[direction];
        var turns = offsetHz * front.Chains[channel].Errors.DelaySamples / front.RateHz;
        return radio.Faults.IsCut(seconds, channel) ? 0 : front.Response(channel) * Complex.FromPolarCoordinates(1, -Math.Tau * turns);
    }

    private Transceiver Radio(string node) => medium.Radios[scene.DeviceOf(node).Index];

    private double NoiseShare(Transceiver radio, int channel) =>
        (scene.NoisePowerOf(radio.Device, channel)
            + (radio.Profile.QuantisationPower / Math.Pow(radio.Receive.Chains[channel].RelativeGain, 2))) / scene.NoisePower;

    // Noise is a Markov chain over a device's channels, so each row needs only the one before it taken out.
    private void Whiten(int station, double seconds, double offsetHz)
    {
        var radio = stations[station];
        var order = rowsByChannel[station];
        var channels = radio.Device.Receiver!.Channels;
        var firstRow = radio.Device.FirstRow;
        for (var i = 0; i < order.Length; i++)
        {
            var channel = channels[order[i]];
            var gain = Response(radio, Direction.Rx, channel, seconds, offsetHz) / Math.Sqrt(NoiseShare(radio, channel));
            var rho = i == 0 ? 0 : Math.Pow(scene.NoiseCorrelation, channel - channels[order[i - 1]]);
            var scale = 1 / Math.Sqrt(1 - (rho * rho));
            var row = firstRow + order[i];
            for (var column = 0; column < whitened.Columns; column++)
            {
                var received = column < fading.Columns
                    ? matrix[(row * fading.Columns) + column] * (gain * columnGains[column])
                    : gain * interference.Amplitude(column - fading.Columns, row, seconds, offsetHz);
                whitened[row, column] = (received - (rho * before[column])) * scale;
                before[column] = received;
            }
        }
    }
}
