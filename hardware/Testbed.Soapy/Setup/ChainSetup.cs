using SoapySDRSharp;
using Testbed.Radio;

namespace Testbed.Soapy.Setup;

/// <summary>Checks, applies and reads back the port, frequency, bandwidth and gain of one direction.</summary>
internal sealed class ChainSetup(OpenDevice open, Direction direction, ChainSettings wanted)
{
    // A synthesiser's step is far below this share of the sample rate; a larger error means that the tuning did not hold.
    private const double TuningTolerance = 0.01;
    private static readonly TimeSpan LockLimit = TimeSpan.FromSeconds(1);

    private readonly IDevice device = open.Device;
    private readonly string side = Words.Of(direction);

    public Direction Direction => direction;

    public IReadOnlyList<int> Channels => wanted.Channels;

    /// <summary>Refuses what the device cannot do, and changes nothing.</summary>
    public void Check()
    {
        var count = device.GetChannelCount(direction);
        if (Channels.Count == 0 || Channels.Distinct().Count() != Channels.Count)
        {
            throw open.Refusal($"the {side} channels [{string.Join(", ", Channels)}] must name at least one channel, and each only once.");
        }

        foreach (var channel in Channels)
        {
            if (channel < 0 || channel >= count)
            {
                throw open.Refusal($"there is no {side} channel {channel}: the device has {(count == 0 ? "none" : $"{count}, numbered from 0")}.");
            }

            var frequencies = device.GetFrequencyRange(direction, channel);
            if (frequencies.Count > 0 && !frequencies.Any(range => range.Contains(wanted.FrequencyHz)))
            {
                throw open.Refusal($"a frequency of {Words.Hertz(wanted.FrequencyHz)} is outside the device's {side} range: {Words.Ranges(frequencies, Words.Hertz)}.");
            }

            if (wanted.GainDb is { } gainDb && device.GetGainRange(direction, channel) is var gains && !gains.Contains(gainDb))
            {
                throw open.Refusal($"a gain of {Words.Decibels(gainDb)} is outside the device's {side} range: {Words.Ranges([gains], Words.Decibels)}.");
            }

            _ = Port(channel);
        }
    }

    // The bandwidth is only read back, because SoapyUHD 0.4.1 lists the wrong direction's range.
    public void Apply()
    {
        foreach (var channel in Channels)
        {
            if (Port(channel) is { } port)
            {
                device.SetAntenna(direction, channel, port);
            }

            device.SetFrequency(direction, channel, wanted.FrequencyHz);
            if (wanted.BandwidthHz is { } bandwidthHz)
            {
                device.SetBandwidth(direction, channel, bandwidthHz);
            }

            StopAutomaticGain(channel);
            if (wanted.GainDb is { } gainDb)
            {
                device.SetGain(direction, channel, gainDb);
            }
        }
    }

    public void RestoreBandwidth()
    {
        if (wanted.BandwidthHz is { } bandwidthHz)
        {
            foreach (var channel in Channels)
            {
                device.SetBandwidth(direction, channel, bandwidthHz);
            }
        }
    }

    /// <summary>Call it once both directions are applied: tuning one channel may move another.</summary>
    public ChainSettings ReadBack(double sampleRateHz)
    {
        RequireTuning(sampleRateHz);
        foreach (var channel in Channels)
        {
            if (Port(channel) is { } port && device.GetAntenna(direction, channel) is var actual && actual != port)
            {
                throw open.Refusal($"{side} channel {channel} was set to port {port} but reads back {actual}. Choose another port.");
            }
        }

        var bandwidthHz = Read("bandwidth", wanted.BandwidthHz, channel => device.GetBandwidth(direction, channel), sampleRateHz * 0.01, Words.Hertz);
        return new([.. Channels], Read("frequency", wanted.FrequencyHz, channel => device.GetFrequency(direction, channel), 10, Words.Hertz))
        {
            GainDb = Read("gain", wanted.GainDb, channel => device.GetGain(direction, channel), 0.05, Words.Decibels),
            BandwidthHz = bandwidthHz > 0 ? bandwidthHz : null,
            Port = device.GetAntenna(direction, Channels[0]) is { Length: > 0 } name ? name : null,
        };
    }

    public void RequireTuning(double sampleRateHz)
    {
        foreach (var channel in Channels)
        {
            var actualHz = device.GetFrequency(direction, channel);
            if (!(Math.Abs(actualHz - wanted.FrequencyHz) <= TuningTolerance * sampleRateHz))
            {
                throw open.Refusal($"{side} channel {channel} was tuned to {Words.Hertz(wanted.FrequencyHz)} but reads back {Words.Hertz(actualHz)}. "
                    + "It may have a shared LO that another channel has moved: use one frequency for the whole device.");
            }
        }
    }

    public void RequireLock()
    {
        foreach (var channel in Channels.Where(channel => device.ListSensors(direction, channel).Contains("lo_locked")))
        {
            if (!open.Wait.Until(() => Sensor.IsTrue(device.ReadSensor(direction, channel, "lo_locked")), LockLimit, TimeSpan.FromMilliseconds(2)))
            {
                throw open.Failure($"lo_locked is false on {side} channel {channel} after {LockLimit.TotalSeconds} s: the oscillator has not locked at "
                    + $"{Words.Hertz(wanted.FrequencyHz)}. Check the reference clock, or try another frequency.");
            }
        }
    }

    private string? Port(int channel)
    {
        if (wanted.Port is null)
        {
            return null;
        }

        var ports = device.ListAntennas(direction, channel);
        return Words.Find(wanted.Port, ports)
            ?? throw open.Refusal($"{side} channel {channel} has no port \"{wanted.Port}\". It has: {(ports.Count > 0 ? string.Join(", ", ports) : "none to choose")}.");
    }

    // A gain that moves by itself would be measured as a change of the channel.
    private void StopAutomaticGain(int channel)
    {
        bool hasMode;
        try
        {
            hasMode = direction == Direction.Rx && device.HasGainMode(direction, channel);
        }
        catch (SoapyException)
        {
            // UHD throws here for channels beyond the first motherboard.
            return;
        }

        if (hasMode)
        {
            device.SetGainMode(direction, channel, automatic: false);
        }
    }

    /// <summary>The first channel's value, with a warning for each channel that differs from what was wanted.</summary>
    private double Read(string setting, double? wantedValue, Func<int, double> read, double tolerance, Func<double, string> write)
    {
        double[] values = [.. Channels.Select(read)];
        var expected = wantedValue ?? values[0];
        foreach (var (channel, value) in Channels.Zip(values).Where(pair => Math.Abs(pair.Second - expected) > tolerance))
        {
            open.Log.Warning("{Radio}: the {Setting} of {Side} channel {Channel} is {Actual}, not {Wanted}", open.Name, setting, side, channel, write(value), write(expected));
        }

        return values[0];
    }
}
