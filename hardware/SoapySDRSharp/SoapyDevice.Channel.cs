using System.Numerics;
using SoapySDRSharp.Interop;
using static SoapySDRSharp.Interop.Native;
using static SoapySDRSharp.Interop.Results;

namespace SoapySDRSharp;

// The calls about one channel.
public sealed unsafe partial class SoapyDevice
{
    /// <inheritdoc/>
    public bool IsFullDuplex(Direction direction, int channel) => Checked(SoapySDRDevice_getFullDuplex(handle, direction, Index(channel)));

    /// <inheritdoc/>
    public IReadOnlyList<string> ListAntennas(Direction direction, int channel) =>
        Take(SoapySDRDevice_listAntennas(handle, direction, Index(channel), out var length), length);

    /// <inheritdoc/>
    public void SetAntenna(Direction direction, int channel, string name) =>
        Checked(SoapySDRDevice_setAntenna(handle, direction, Index(channel), name));

    /// <inheritdoc/>
    public string GetAntenna(Direction direction, int channel) => Take(SoapySDRDevice_getAntenna(handle, direction, Index(channel)));

    /// <inheritdoc/>
    public bool HasDcOffsetMode(Direction direction, int channel) =>
        Checked(SoapySDRDevice_hasDCOffsetMode(handle, direction, Index(channel)));

    /// <inheritdoc/>
    public void SetDcOffsetMode(Direction direction, int channel, bool automatic) =>
        Checked(SoapySDRDevice_setDCOffsetMode(handle, direction, Index(channel), automatic));

    /// <inheritdoc/>
    public bool GetDcOffsetMode(Direction direction, int channel) =>
        Checked(SoapySDRDevice_getDCOffsetMode(handle, direction, Index(channel)));

    /// <inheritdoc/>
    public bool HasDcOffset(Direction direction, int channel) => Checked(SoapySDRDevice_hasDCOffset(handle, direction, Index(channel)));

    /// <inheritdoc/>
    public void SetDcOffset(Direction direction, int channel, Complex offset) =>
        Checked(SoapySDRDevice_setDCOffset(handle, direction, Index(channel), offset.Real, offset.Imaginary));

    /// <inheritdoc/>
    public Complex GetDcOffset(Direction direction, int channel)
    {
        Checked(SoapySDRDevice_getDCOffset(handle, direction, Index(channel), out var i, out var q));
        return new(i, q);
    }

    /// <inheritdoc/>
    public bool HasIqBalance(Direction direction, int channel) => Checked(SoapySDRDevice_hasIQBalance(handle, direction, Index(channel)));

    /// <inheritdoc/>
    public void SetIqBalance(Direction direction, int channel, Complex balance) =>
        Checked(SoapySDRDevice_setIQBalance(handle, direction, Index(channel), balance.Real, balance.Imaginary));

    /// <inheritdoc/>
    public Complex GetIqBalance(Direction direction, int channel)
    {
        Checked(SoapySDRDevice_getIQBalance(handle, direction, Index(channel), out var i, out var q));
        return new(i, q);
    }

    /// <inheritdoc/>
    public bool HasGainMode(Direction direction, int channel) => Checked(SoapySDRDevice_hasGainMode(handle, direction, Index(channel)));

    /// <inheritdoc/>
    public void SetGainMode(Direction direction, int channel, bool automatic) =>
        Checked(SoapySDRDevice_setGainMode(handle, direction, Index(channel), automatic));

    /// <inheritdoc/>
    public bool GetGainMode(Direction direction, int channel) => Checked(SoapySDRDevice_getGainMode(handle, direction, Index(channel)));

    /// <inheritdoc/>
    public IReadOnlyList<string> ListGains(Direction direction, int channel) =>
        Take(SoapySDRDevice_listGains(handle, direction, Index(channel), out var length), length);

    /// <inheritdoc/>
    public void SetGain(Direction direction, int channel, double gainDb, string? element = null) => Checked(element is null
        ? SoapySDRDevice_setGain(handle, direction, Index(channel), gainDb)
        : SoapySDRDevice_setGainElement(handle, direction, Index(channel), element, gainDb));

    /// <inheritdoc/>
    public double GetGain(Direction direction, int channel, string? element = null) => Checked(element is null
        ? SoapySDRDevice_getGain(handle, direction, Index(channel))
        : SoapySDRDevice_getGainElement(handle, direction, Index(channel), element));

    /// <inheritdoc/>
    public ValueRange GetGainRange(Direction direction, int channel, string? element = null) => Checked(element is null
        ? SoapySDRDevice_getGainRange(handle, direction, Index(channel))
        : SoapySDRDevice_getGainElementRange(handle, direction, Index(channel), element));

    /// <inheritdoc/>
    public void SetFrequency(Direction direction, int channel, double frequencyHz, IReadOnlyDictionary<string, string>? args = null)
    {
        using var native = NativeKwargs.From(args);
        Checked(SoapySDRDevice_setFrequency(handle, direction, Index(channel), frequencyHz, &native));
    }

    /// <inheritdoc/>
    public double GetFrequency(Direction direction, int channel) => Checked(SoapySDRDevice_getFrequency(handle, direction, Index(channel)));

    /// <inheritdoc/>
    public IReadOnlyList<ValueRange> GetFrequencyRange(Direction direction, int channel) =>
        Take(SoapySDRDevice_getFrequencyRange(handle, direction, Index(channel), out var length), length);

    /// <inheritdoc/>
    public void SetSampleRate(Direction direction, int channel, double rateHz) =>
        Checked(SoapySDRDevice_setSampleRate(handle, direction, Index(channel), rateHz));

    /// <inheritdoc/>
    public double GetSampleRate(Direction direction, int channel) =>
        Checked(SoapySDRDevice_getSampleRate(handle, direction, Index(channel)));

    /// <inheritdoc/>
    public IReadOnlyList<ValueRange> GetSampleRateRange(Direction direction, int channel) =>
        Take(SoapySDRDevice_getSampleRateRange(handle, direction, Index(channel), out var length), length);

    /// <inheritdoc/>
    public void SetBandwidth(Direction direction, int channel, double bandwidthHz) =>
        Checked(SoapySDRDevice_setBandwidth(handle, direction, Index(channel), bandwidthHz));

    /// <inheritdoc/>
    public double GetBandwidth(Direction direction, int channel) => Checked(SoapySDRDevice_getBandwidth(handle, direction, Index(channel)));

    /// <inheritdoc/>
    public IReadOnlyList<ValueRange> GetBandwidthRange(Direction direction, int channel) =>
        Take(SoapySDRDevice_getBandwidthRange(handle, direction, Index(channel), out var length), length);

    /// <inheritdoc/>
    public IReadOnlyList<string> ListSensors(Direction direction, int channel) =>
        Take(SoapySDRDevice_listChannelSensors(handle, direction, Index(channel), out var length), length);

    /// <inheritdoc/>
    public string ReadSensor(Direction direction, int channel, string key) =>
        Take(SoapySDRDevice_readChannelSensor(handle, direction, Index(channel), key));

    private static nuint Index(int channel)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(channel);
        return (nuint)channel;
    }
}
