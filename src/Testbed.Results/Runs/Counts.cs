namespace Testbed.Results;

/// <summary>What became of a run's frames.</summary>
/// <param name="Used">Frames that were learned from.</param>
/// <param name="Dropped">Damaged frames.</param>
/// <param name="Planned">The experiment's frames.</param>
public sealed record FrameCounts(int Used, int Dropped, int Planned);

/// <summary>Samples at full scale.</summary>
/// <param name="Transmit">Samples that the users had to clamp.</param>
/// <param name="Receive">Samples that the receivers clipped.</param>
public sealed record ClippedCounts(long Transmit, long Receive);
