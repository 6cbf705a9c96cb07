using System.Numerics;

namespace SoapySDRSharp;

/// <summary>
/// A SoapySDR device, member for member. What the driver throws arrives as a <see cref="SoapyException"/>.
/// Drivers accept many settings that they do not support, so read each one back.
/// </summary>
public interface IDevice : IDisposable
{
    string DriverKey { get; }

    string HardwareKey { get; }

    IReadOnlyDictionary<string, string> HardwareInfo { get; }

    int GetChannelCount(Direction direction);

    bool IsFullDuplex(Direction direction, int channel);

    /// <summary>Opens one stream of CF32 samples over the channels. Disposing the stream closes it.</summary>
    IStream SetupStream(Direction direction, IReadOnlyList<int> channels, IReadOnlyDictionary<string, string>? args = null);

    IReadOnlyList<string> ListAntennas(Direction direction, int channel);

    void SetAntenna(Direction direction, int channel, string name);

    string GetAntenna(Direction direction, int channel);

    bool HasDcOffsetMode(Direction direction, int channel);

    void SetDcOffsetMode(Direction direction, int channel, bool automatic);

    bool GetDcOffsetMode(Direction direction, int channel);

    bool HasDcOffset(Direction direction, int channel);

    void SetDcOffset(Direction direction, int channel, Complex offset);

    Complex GetDcOffset(Direction direction, int channel);

    bool HasIqBalance(Direction direction, int channel);

    void SetIqBalance(Direction direction, int channel, Complex balance);

    Complex GetIqBalance(Direction direction, int channel);

    bool HasGainMode(Direction direction, int channel);

    /// <summary>Turns automatic gain control on or off.</summary>
    void SetGainMode(Direction direction, int channel, bool automatic);

    bool GetGainMode(Direction direction, int channel);

    IReadOnlyList<string> ListGains(Direction direction, int channel);

    /// <summary>Sets one amplifier's gain or, with no <paramref name="element"/>, the overall gain.</summary>
    void SetGain(Direction direction, int channel, double gainDb, string? element = null);

    double GetGain(Direction direction, int channel, string? element = null);

    ValueRange GetGainRange(Direction direction, int channel, string? element = null);

    void SetFrequency(Direction direction, int channel, double frequencyHz, IReadOnlyDictionary<string, string>? args = null);

    double GetFrequency(Direction direction, int channel);

    IReadOnlyList<ValueRange> GetFrequencyRange(Direction direction, int channel);

    void SetSampleRate(Direction direction, int channel, double rateHz);

    double GetSampleRate(Direction direction, int channel);

    IReadOnlyList<ValueRange> GetSampleRateRange(Direction direction, int channel);

    void SetBandwidth(Direction direction, int channel, double bandwidthHz);

    double GetBandwidth(Direction direction, int channel);

    IReadOnlyList<ValueRange> GetBandwidthRange(Direction direction, int channel);

    double MasterClockRateHz { get; set; }

    IReadOnlyList<string> ListClockSources();

    string ClockSource { get; set; }

    IReadOnlyList<string> ListTimeSources();

    string TimeSource { get; set; }

    bool HasHardwareTime(string what = "");

    /// <summary>Nanoseconds on the device's clock: now for "", at the last edge for "PPS".</summary>
    long GetHardwareTime(string what = "");

    void SetHardwareTime(long timeNs, string what = "");

    IReadOnlyList<string> ListSensors();

    string ReadSensor(string key);

    IReadOnlyList<string> ListSensors(Direction direction, int channel);

    string ReadSensor(Direction direction, int channel, string key);

    IReadOnlyList<ArgInfo> GetSettingInfo();

    void WriteSetting(string key, string value);

    string ReadSetting(string key);
}
