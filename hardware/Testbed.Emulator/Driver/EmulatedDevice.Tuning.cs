using System.Numerics;
using SoapySDRSharp;
using Testbed.Emulator.Faults;
using Testbed.Emulator.Hardware;

namespace Testbed.Emulator.Driver;

// The settings of the chains. Like a driver, it coerces values to the nearest that it can take, and says nothing.
internal sealed partial class EmulatedDevice
{
    private const double TwoChannelMasterClockHz = 30.72e6;
    private const int MaxDecimation = 512;

    private double? fixedMasterClockHz;

    // LimeSuite stops the receive oscillator when one direction is tuned to the other's last frequency.
    private bool borrowsTransmitLo;

    public double MasterClockRateHz
    {
        get => Ask(fixedMasterClockHz ?? AutomaticMasterClockHz);
        set => Change(() =>
        {
            if (!IsLime)
            {
                fixedMasterClockHz = Math.Clamp(Finite(value), Profile.RateHz.Minimum, Profile.RateHz.Maximum);
                ChangeRate(Direction.Rx, Radio.Receive.RateHz);
                ChangeRate(Direction.Tx, Radio.Transmit.RateHz);
            }
        });
    }

    /// <summary>The sample rate, doubled as often as a two-channel B210 allows.</summary>
    private double AutomaticMasterClockHz =>
        Radio.Receive.RateHz * Math.Pow(2, Math.Max(0, Math.Floor(Math.Log2(TwoChannelMasterClockHz / Radio.Receive.RateHz))));

    public IReadOnlyList<string> ListAntennas(Direction direction, int channel) => Profile[direction].Ports;

    public void SetAntenna(Direction direction, int channel, string name) => Change(() =>
    {
        var chain = ChainOf(direction, channel);
        if (!Profile[direction].Ports.Contains(name))
        {
            throw Unknown("port", name, Profile[direction].Ports);
        }

        chain.Port = name;
    });

    public string GetAntenna(Direction direction, int channel) => ChainOf(direction, channel).Port;

    public bool HasDcOffsetMode(Direction direction, int channel) => direction == Direction.Rx;

    public void SetDcOffsetMode(Direction direction, int channel, bool automatic) =>
        Change(() => ChainOf(direction, channel).AutomaticDc = automatic && HasDcOffsetMode(direction, channel));

    public bool GetDcOffsetMode(Direction direction, int channel) => ChainOf(direction, channel).AutomaticDc;

    public bool HasDcOffset(Direction direction, int channel) => IsLime;

    public void SetDcOffset(Direction direction, int channel, Complex offset) =>
        Change(() => ChainOf(direction, channel).DcTrim = IsLime && Finite(offset.Magnitude) <= 1 ? offset : 0);

    public Complex GetDcOffset(Direction direction, int channel) => ChainOf(direction, channel).DcTrim;

    public bool HasIqBalance(Direction direction, int channel) => IsLime;

    public void SetIqBalance(Direction direction, int channel, Complex balance) =>
        Change(() => ChainOf(direction, channel).IqTrim = IsLime && Finite(balance.Magnitude) > 0 && balance.Real > 0 ? balance : 1);

    public Complex GetIqBalance(Direction direction, int channel) => ChainOf(direction, channel).IqTrim;

    public bool HasGainMode(Direction direction, int channel) => false;

    public void SetGainMode(Direction direction, int channel, bool automatic) => ChainOf(direction, channel);

    public bool GetGainMode(Direction direction, int channel) => false;

    public IReadOnlyList<string> ListGains(Direction direction, int channel) =>
        [.. Profile[direction].Amplifiers.Select(amplifier => amplifier.Name)];

    public void SetGain(Direction direction, int channel, double gainDb, string? element = null) => Change(() =>
    {
        if (element is null)
        {
            ChainOf(direction, channel).SetGain(Finite(gainDb));
        }
        else
        {
            ChainOf(direction, channel).SetAmplifier(AmplifierOf(direction, element), Finite(gainDb));
        }
    });

    public double GetGain(Direction direction, int channel, string? element = null) =>
        element is null ? ChainOf(direction, channel).GainDb : ChainOf(direction, channel).AmplifierDb(AmplifierOf(direction, element));

    public ValueRange GetGainRange(Direction direction, int channel, string? element = null) =>
        element is null ? Profile[direction].GainRange : Profile[direction].Amplifiers[AmplifierOf(direction, element)].Range;

    public void SetFrequency(
        Direction direction, int channel, double frequencyHz, IReadOnlyDictionary<string, string>? args = null) => Change(() =>
    {
        ChainOf(direction, channel);
        Radio[direction].Tune(channel, Finite(frequencyHz));
        borrowsTransmitLo = IsLime && Radio.Receive.Chains[0].FrequencyHz == Radio.Transmit.Chains[0].FrequencyHz;
    });

    public double GetFrequency(Direction direction, int channel) => ChainOf(direction, channel).FrequencyHz;

    public IReadOnlyList<ValueRange> GetFrequencyRange(Direction direction, int channel) => [Profile.FrequencyHz];

    public void SetSampleRate(Direction direction, int channel, double rateHz) => Change(() =>
    {
        ChainOf(direction, channel);
        ChangeRate(direction, Finite(rateHz));
        if (IsLime || Radio.Faults.Has(FaultKind.SharedTuning))
        {
            ChangeRate(direction == Direction.Rx ? Direction.Tx : Direction.Rx, rateHz);
            Radio[direction].Relock();
        }

        if (IsLime && IsStreaming)
        {
            var start = Time.RestartCounter();
            Radio.Tape.CutOff(Medium.Time.Now);
            if (IsReceiving)
            {
                receiving!.Restart(start);
            }
        }
    });

    public double GetSampleRate(Direction direction, int channel)
    {
        ChainOf(direction, channel);
        return Radio[direction].RateHz;
    }

    public IReadOnlyList<ValueRange> GetSampleRateRange(Direction direction, int channel) => [Profile.RateHz];

    public void SetBandwidth(Direction direction, int channel, double bandwidthHz) =>
        Change(() => ChainOf(direction, channel).BandwidthHz = Chain.Coerce(Finite(bandwidthHz), Profile.BandwidthHz));

    public double GetBandwidth(Direction direction, int channel) => ChainOf(direction, channel).BandwidthHz;

    public IReadOnlyList<ValueRange> GetBandwidthRange(Direction direction, int channel) => [Profile.BandwidthHz];

    private static double Finite(double value)
    {
        if (double.IsFinite(value))
        {
            return value;
        }

        throw new SoapyException("A setting must be a finite number.");
    }

    private void ChangeRate(Direction direction, double rateHz)
    {
        rateHz = Chain.Coerce(rateHz, Profile.RateHz);
        if (fixedMasterClockHz is { } master)
        {
            rateHz = master / Math.Clamp(Math.Round(master / rateHz), 1, MaxDecimation);
        }
        else if (Profile.Family == DriverFamily.Uhd)
        {
            rateHz = Math.Round(rateHz);
        }

        if (Profile.Family == DriverFamily.Uhd && fixedMasterClockHz is null && rateHz != Radio[direction].RateHz)
        {
            Time.Rewrite();
        }

        Radio[direction].RateHz = rateHz;
    }

    private Chain ChainOf(Direction direction, int channel)
    {
        if ((uint)channel < Ask(Radio.Device.Channels))
        {
            return Radio[direction].Chains[channel];
        }

        throw new SoapyException($"There is no channel {channel}: the device has {Radio.Device.Channels}.");
    }

    private int AmplifierOf(Direction direction, string name)
    {
        if (Array.FindIndex(Profile[direction].Amplifiers, amplifier => amplifier.Name == name) is var index and >= 0)
        {
            return index;
        }

        throw Unknown("amplifier", name, ListGains(direction, 0));
    }
}
