namespace Testbed.Mimo;

/// <summary>A group of subcarriers on which the channel is flat.</summary>
/// <param name="Subband">The subband whose covariance the tone carries.</param>
/// <param name="Weight">The tone's share of the band. The weights of a layout sum to 1.</param>
public readonly record struct Tone(int Subband, double Weight);
