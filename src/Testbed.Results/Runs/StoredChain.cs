using System.Text.Json.Serialization;
using Testbed.Radio;

namespace Testbed.Results;

/// <summary>One direction of a radio, as read back.</summary>
public sealed record StoredChain
{
    /// <summary>The device's channels, in antenna order.</summary>
    public IReadOnlyList<int> Channels { get => field ?? []; init; }

    /// <summary>The carrier.</summary>
    [JsonPropertyName("frequency")]
    public double FrequencyHz { get; init; }

    /// <summary>The overall gain.</summary>
    public double? GainDb { get; init; }

    /// <summary>The analogue filter.</summary>
    [JsonPropertyName("bandwidth")]
    public double? BandwidthHz { get; init; }

    /// <summary>The antenna port.</summary>
    public string? Port { get; init; }

    internal static StoredChain? Of(ChainSettings? chain) => chain is null ? null : new()
    {
        Channels = chain.Channels,
        FrequencyHz = chain.FrequencyHz,
        GainDb = chain.GainDb,
        BandwidthHz = chain.BandwidthHz,
        Port = chain.Port,
    };

    internal ChainSettings ToSettings() => new(Channels, FrequencyHz) { GainDb = GainDb, BandwidthHz = BandwidthHz, Port = Port };
}
