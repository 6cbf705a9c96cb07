using System.Text.Json.Serialization;
using Testbed.Radio;

namespace Testbed.Results;

/// <summary>A radio, with its settings as read back.</summary>
public sealed record StoredRadio
{
    /// <summary>The first receiver or user on it.</summary>
    public string Name { get => field ?? ""; init; }

    /// <summary>Its SoapySDR driver.</summary>
    public string? Driver { get; init; }

    /// <summary>Its model.</summary>
    public string? Hardware { get; init; }

    /// <summary>Its serial number.</summary>
    public string? Serial { get; init; }

    /// <summary>Whether it is the simulator.</summary>
    public bool Simulated { get; init; }

    /// <summary>The rate that it took.</summary>
    [JsonPropertyName("sample_rate")]
    public double SampleRateHz { get; init; }

    /// <summary>Its frequency reference.</summary>
    public string? ClockSource { get; init; }

    /// <summary>Its time reference.</summary>
    public string? TimeSource { get; init; }

    /// <summary>Null where it does not receive.</summary>
    public StoredChain? Receive { get; init; }

    /// <summary>Null where it does not transmit.</summary>
    public StoredChain? Transmit { get; init; }

    /// <summary>In a summary: how often each kind of event happened on it.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public IReadOnlyDictionary<string, int>? Events { get; init; }

    internal static StoredRadio Of(string name, RadioInfo info, RadioSettings settings) => new()
    {
        Name = name,
        Driver = info.Driver,
        Hardware = info.Hardware,
        Serial = info.Serial,
        Simulated = info.IsSimulated,
        SampleRateHz = settings.SampleRateHz,
        ClockSource = settings.ClockSource,
        TimeSource = settings.TimeSource,
        Receive = StoredChain.Of(settings.Receive),
        Transmit = StoredChain.Of(settings.Transmit),
    };

    internal RadioSettings ToSettings() => new(SampleRateHz)
    {
        Receive = Receive?.ToSettings(),
        Transmit = Transmit?.ToSettings(),
        ClockSource = ClockSource,
        TimeSource = TimeSource,
    };
}
