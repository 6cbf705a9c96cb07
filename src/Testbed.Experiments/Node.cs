namespace Testbed.Experiments;

/// <summary>A receiver or a user: some channels of one device.</summary>
/// <param name="Name">Unique in the experiment.</param>
/// <param name="TableIndex">Which [[receiver]] or [[user]] table it came from; a table with a count gives several nodes.</param>
/// <param name="Channels">The device's channels, in antenna order.</param>
internal sealed record Node(string Name, int TableIndex, IReadOnlyList<int> Channels)
{
    /// <summary>SoapySDR arguments; null where the node is emulated.</summary>
    public string? Device { get; init; }

    /// <summary>The name of the first node on the same device: its own, unless a user shares a receiver's device.</summary>
    public string DeviceName { get; init; } = Name;

    public string? Port { get; init; }

    public double? GainDb { get; init; }

    /// <summary>For the way back, where a receiver transmits and a user receives.</summary>
    public string? ReversePort { get; init; }

    public double? ReverseGainDb { get; init; }

    /// <summary>A user's mean power while it sends, summed over its antennas.</summary>
    public double PowerDbfs { get; init; } = -18;

    public int Antennas => Channels.Count;
}
