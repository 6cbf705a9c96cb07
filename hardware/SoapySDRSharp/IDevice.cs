using System.Numerics;

namespace SoapySDRSharp;

/// <summary>
/// A SoapySDR device, member for member. What the driver throws arrives as a <see cref="SoapyException"/>.
/// Drivers accept many settings that they do not support, so read each one back.
/// </summary>
public interface IDevice : IDisposable
{
    /// <summary>The driver's name, such as "uhd".</summary>
    string DriverKey { get; }

    /// <summary>The model, such as "B210".</summary>
    string HardwareKey { get; }

    /// <summary>What else the driver tells of the unit, such as its firmware.</summary>
    IReadOnlyDictionary<string, string> HardwareInfo { get; }

    /// <summary>How many channels receive, or transmit.</summary>
    int GetChannelCount(Direction direction);

    /// <summary>Whether the channel can run while the other direction does.</summary>
    bool IsFullDuplex(Direction direction, int channel);

    /// <summary>Opens one stream of CF32 samples over the channels. Disposing the stream closes it.</summary>
    IStream SetupStream(Direction direction, IReadOnlyList<int> channels, IReadOnlyDictionary<string, string>? args = null);

    /// <summary>The names of the channel's ports.</summary>
    IReadOnlyList<string> ListAntennas(Direction direction, int channel);

    /// <summary>Picks a port by name.</summary>
    void SetAntenna(Direction direction, int channel, string name);

    /// <summary>The port in use.</summary>
    string GetAntenna(Direction direction, int channel);

    /// <summary>Whether the channel can remove DC by itself.</summary>
    bool HasDcOffsetMode(Direction direction, int channel);

    /// <summary>Turns automatic DC removal on or off.</summary>
    void SetDcOffsetMode(Direction direction, int channel, bool automatic);

    /// <summary>Whether automatic DC removal is on.</summary>
    bool GetDcOffsetMode(Direction direction, int channel);

    /// <summary>Whether the channel takes a fixed DC correction.</summary>
    bool HasDcOffset(Direction direction, int channel);

    /// <summary>Sets the fixed DC correction, where 1 is the largest.</summary>
    void SetDcOffset(Direction direction, int channel, Complex offset);

    /// <summary>The fixed DC correction.</summary>
    Complex GetDcOffset(Direction direction, int channel);

    /// <summary>Whether the channel takes a correction of IQ imbalance.</summary>
    bool HasIqBalance(Direction direction, int channel);

    /// <summary>Sets the correction of IQ imbalance. Its meaning depends on the driver.</summary>
    void SetIqBalance(Direction direction, int channel, Complex balance);

    /// <summary>The correction of IQ imbalance.</summary>
    Complex GetIqBalance(Direction direction, int channel);

    /// <summary>Whether the channel has automatic gain control.</summary>
    bool HasGainMode(Direction direction, int channel);

    /// <summary>Turns automatic gain control on or off.</summary>
    void SetGainMode(Direction direction, int channel, bool automatic);

    /// <summary>Whether automatic gain control is on.</summary>
    bool GetGainMode(Direction direction, int channel);

    /// <summary>The names of the channel's amplifiers and attenuators.</summary>
    IReadOnlyList<string> ListGains(Direction direction, int channel);

    /// <summary>Sets one amplifier's gain or, with no <paramref name="element"/>, the overall gain.</summary>
    void SetGain(Direction direction, int channel, double gainDb, string? element = null);

    /// <summary>In dB, of one element or with none named of the whole chain.</summary>
    double GetGain(Direction direction, int channel, string? element = null);

    /// <summary>In dB, of one element or with none named of the whole chain.</summary>
    ValueRange GetGainRange(Direction direction, int channel, string? element = null);

    /// <summary>Tunes the channel. Read the frequency back, since the driver may coerce it.</summary>
    void SetFrequency(Direction direction, int channel, double frequencyHz, IReadOnlyDictionary<string, string>? args = null);

    /// <summary>The carrier, in Hz.</summary>
    double GetFrequency(Direction direction, int channel);

    /// <summary>The carriers that can be tuned, in Hz.</summary>
    IReadOnlyList<ValueRange> GetFrequencyRange(Direction direction, int channel);

    /// <summary>Sets the sample rate. Read it back, since the driver may coerce it.</summary>
    void SetSampleRate(Direction direction, int channel, double rateHz);

    /// <summary>In samples per second.</summary>
    double GetSampleRate(Direction direction, int channel);

    /// <summary>The sample rates on offer, in samples per second.</summary>
    IReadOnlyList<ValueRange> GetSampleRateRange(Direction direction, int channel);

    /// <summary>Sets the width of the analogue filter.</summary>
    void SetBandwidth(Direction direction, int channel, double bandwidthHz);

    /// <summary>The width of the analogue filter, in Hz.</summary>
    double GetBandwidth(Direction direction, int channel);

    /// <summary>The filter widths on offer, in Hz.</summary>
    IReadOnlyList<ValueRange> GetBandwidthRange(Direction direction, int channel);

    /// <summary>The clock from which sample rates are divided.</summary>
    double MasterClockRateHz { get; set; }

    /// <summary>The frequency references on offer.</summary>
    IReadOnlyList<string> ListClockSources();

    /// <summary>The frequency reference, such as "external". A driver may ignore a choice, so read it back.</summary>
    string ClockSource { get; set; }

    /// <summary>The sources of a pulse per second on offer.</summary>
    IReadOnlyList<string> ListTimeSources();

    /// <summary>The source of the pulse per second.</summary>
    string TimeSource { get; set; }

    /// <summary>Whether the device has a clock, or the one named.</summary>
    bool HasHardwareTime(string what = "");

    /// <summary>Nanoseconds on the device's clock: now for "", at the last edge for "PPS".</summary>
    long GetHardwareTime(string what = "");

    /// <summary>Sets the device's clock: now, or at the moment named, such as "PPS".</summary>
    void SetHardwareTime(long timeNs, string what = "");

    /// <summary>The sensors of the whole device.</summary>
    IReadOnlyList<string> ListSensors();

    /// <summary>Reads a sensor of the whole device, such as "ref_locked".</summary>
    string ReadSensor(string key);

    /// <summary>The sensors of one channel.</summary>
    IReadOnlyList<string> ListSensors(Direction direction, int channel);

    /// <summary>Reads a sensor of one channel, such as "lo_locked".</summary>
    string ReadSensor(Direction direction, int channel, string key);

    /// <summary>Describes the driver's own settings.</summary>
    IReadOnlyList<ArgInfo> GetSettingInfo();

    /// <summary>Changes one of the driver's own settings.</summary>
    void WriteSetting(string key, string value);

    /// <summary>Reads one of the driver's own settings.</summary>
    string ReadSetting(string key);
}
