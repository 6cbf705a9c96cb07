namespace Testbed.Control;

/// <summary>Where a run stands. Rates are in bit/s/Hz, for the last frame that was scored, and NaN before the first.</summary>
/// <param name="Frame">Frames finished, dropped ones included.</param>
/// <param name="Frames">Frames planned.</param>
/// <param name="Dropped">Frames dropped.</param>
/// <param name="Rate">The sum rate of the covariances on the air.</param>
/// <param name="Capacity">The sum capacity.</param>
/// <param name="GainShare">0 at uniform power and 1 at capacity; null where there is nothing to gain.</param>
public readonly record struct RunProgress(int Frame, int Frames, int Dropped, double Rate, double Capacity, double? GainShare);
