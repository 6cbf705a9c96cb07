namespace Testbed.Control.Rig;

/// <summary>An antenna's uplink chain over its downlink chain, against the other antennas of its device.</summary>
/// <param name="Gain">As an amplitude.</param>
/// <param name="PhaseRadians">At the carrier. Null where no stored phase holds.</param>
/// <param name="DelaySamples">How much longer the uplink chain is.</param>
internal readonly record struct ChainRatio(double Gain, double? PhaseRadians, double DelaySamples)
{
    public static ChainRatio Unknown => new(1, null, 0);
}
