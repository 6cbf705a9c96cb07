namespace Testbed.Mimo.Fading;

/// <summary>The correlation between the outermost antennas at each end. The presets are the uplink's in 3GPP TS 36.104, annex B.</summary>
internal readonly record struct AntennaCorrelation(double Receive, double Transmit)
{
    public static AntennaCorrelation Low => new(0, 0);

    public static AntennaCorrelation Medium => new(0.9, 0.3);

    public static AntennaCorrelation High => new(0.9, 0.9);
}
