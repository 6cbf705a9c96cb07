using SoapySDRSharp;
using Testbed.Radio;

namespace Testbed.Soapy.Setup;

/// <summary>Checks, applies and reads back the port, frequency, bandwidth and gain of one direction.</summary>
internal sealed class ChainSetup(OpenDevice open, Direction direction, ChainSettings wanted)
{
    // A synthesiser's step is far below this share of the sample rate; a larger error means that the tuning did not hold.
    private const double TuningTolerance = 0.01;
    private const double SynthesiserStepHz = 10;
    private const double SameBandwidthShare = 0.01;

    // LimeSuite works its gain out from a measured level, and reads 21 dB back as 21.05.
    private const double SameGainDb = 0.1;

    private static readonly TimeSpan LockLimit = TimeSpan.FromSeconds(1);

    private readonly IDevice device = open.Device;
    private readonly string side = Words.Of(direction);
    private double? appliedGainDb;

    public Direction Direction => direction;

    public IReadOnlyList<int> Channels => wanted.Channels;

    private double? BandwidthHz => wanted.BandwidthHz < open.Quirks.MinBandwidthHz ? null : wanted.BandwidthHz;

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
                throw open.Refusal(
                    $"there is no {side} channel {channel}: the device has {(count == 0 ? "none" : $"{count}, numbered from 0")}.");
            }

            var frequencies = device.GetFrequencyRange(direction, channel);
            if (frequencies.Count > 0 && !frequencies.Any(range => range.Contains(wanted.FrequencyHz)))
            {
                throw open.Refusal(
                    $"a frequency of {Words.Hertz(wanted.FrequencyHz)} is outside the device's {side} range: "
                    + $"{Words.Ranges(frequencies, Words.Hertz)}.");
            }

            if (wanted.GainDb is { } gainDb && device.GetGainRange(direction, channel) is var gains && !gains.Contains(gainDb))
            {
                throw open.Refusal(
                    $"a gain of {Words.Decibels(gainDb)} is outside the device's {side} range: {Words.Ranges([gains], Words.Decibels)}.");
            }

            _ = Port(channel);
        }

        if (wanted.Port is not null && Channels.Where(IsOnTwinRx).CountBy(channel => channel / 2).Any(board => board.Value > 1))
        {
            throw open.Refusal($"port \"{wanted.Port}\" would feed both channels of a TwinRX from one connector, so that two antennas "
                + "would be the same one. Leave port out: the channels then use RX1 and RX2.");
        }

        if (wanted.BandwidthHz is not null && BandwidthHz is null)
        {
            var narrowest = Words.Hertz(open.Quirks.MinBandwidthHz);
            open.WarnOnce($"radio.bandwidth is not used, because its filters are never narrower than {narrowest}");
        }
    }

    public void Apply(double? gainDb)
    {
        appliedGainDb = gainDb;
        foreach (var channel in Channels)
        {
            if (Port(channel) is { } port)
            {
                device.SetAntenna(direction, channel, port);
            }

            device.SetFrequency(direction, channel, wanted.FrequencyHz);
        }

        SetBandwidth();
        foreach (var channel in Channels)
        {
            StopAutomaticGain(channel);
            if (gainDb is not null)
            {
                device.SetGain(direction, channel, gainDb.Value);
            }
        }
    }

    // The bandwidth is only read back, because SoapyUHD 0.4.1 lists the wrong direction's range.
    public void SetBandwidth()
    {
        if (BandwidthHz is { } bandwidthHz)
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
            // A LimeSDR Mini answers "Auto" with the port that it chose.
            if (Port(channel) is { } port and not "Auto" && device.GetAntenna(direction, channel) is var actual && actual != port)
            {
                throw open.Refusal($"{side} channel {channel} was set to port {port} but reads back {actual}. Choose another port.");
            }
        }

        var bandwidthHz = Read("bandwidth", BandwidthHz, device.GetBandwidth, sampleRateHz * SameBandwidthShare, Words.Hertz);
        var frequencyHz = Read("frequency", wanted.FrequencyHz, device.GetFrequency, SynthesiserStepHz, Words.Hertz);

        var gainDb = Read("gain", appliedGainDb, ReadGain, SameGainDb, Words.Decibels);

        // What lies below a millihertz is the driver's rounding.
        return new([.. Channels], Math.Round(frequencyHz, 3))
        {
            GainDb = Math.Abs(gainDb - (appliedGainDb ?? double.NaN)) <= SameGainDb ? appliedGainDb : Math.Round(gainDb, 2),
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
                throw open.Refusal($"{side} channel {channel} was tuned to {Words.Hertz(wanted.FrequencyHz)} "
                    + $"but reads back {Words.Hertz(actualHz)}. "
                    + "It may have a shared LO that another channel has moved: use one frequency for the whole device.");
            }
        }
    }

    public void RequireLock()
    {
        var owner = BorrowsTransmitOscillator() ? Direction.Tx : direction;
        foreach (var channel in Channels.Where(channel => device.ListSensors(owner, channel).Contains("lo_locked")))
        {
            bool IsLocked() => Sensor.IsTrue(device.ReadSensor(owner, channel, "lo_locked"));
            if (!open.Wait.Until(IsLocked, LockLimit, TimeSpan.FromMilliseconds(2)))
            {
                throw open.Failure($"lo_locked is false on {side} channel {channel} after {LockLimit.TotalSeconds} s: "
                    + "the oscillator has not locked at "
                    + $"{Words.Hertz(wanted.FrequencyHz)}. Check the reference clock, or try another frequency.");
            }
        }
    }

    // It is the transmitter's last frequency that counts, whether or not it is in use.
    private bool BorrowsTransmitOscillator() => open.Quirks.SharesLoAtEqualFrequencies
        && Math.Abs(device.GetFrequency(Direction.Tx, 0) - wanted.FrequencyHz) <= SynthesiserStepHz;

    // LimeSuite reads its lowest gain back as a little below its own range, and would then refuse it as a setting.
    private double ReadGain(Direction way, int channel)
    {
        var gainDb = device.GetGain(way, channel);
        var lowestDb = device.GetGainRange(way, channel).Minimum;
        return gainDb < lowestDb && gainDb > lowestDb - 1 ? lowestDb : gainDb;
    }

    private bool IsOnTwinRx(int channel) => direction == Direction.Rx
        && open.Facts.GetValueOrDefault($"rx{channel}_subdev_name", "").StartsWith("TwinRX", StringComparison.Ordinal);

    private string? Port(int channel)
    {
        if (wanted.Port is null)
        {
            return null;
        }

        var ports = device.ListAntennas(direction, channel);
        return Words.Find(wanted.Port, ports)
            ?? throw open.Refusal(
                $"{side} channel {channel} has no port \"{wanted.Port}\". "
                + $"It has: {(ports.Count > 0 ? string.Join(", ", ports) : "none to choose")}.");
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
    private double Read(
        string setting, double? wantedValue, Func<Direction, int, double> read, double tolerance, Func<double, string> write)
    {
        double[] values = [.. Channels.Select(channel => read(direction, channel))];
        var expected = wantedValue ?? values[0];
        foreach (var (channel, value) in Channels.Zip(values).Where(pair => Math.Abs(pair.Second - expected) > tolerance))
        {
            open.WarnOnce($"the {setting} of {side} channel {channel} is {write(value)}, not {write(expected)}");
        }

        return values[0];
    }
}
