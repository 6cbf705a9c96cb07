namespace Testbed.Calibration.Profiles;

/// <summary>A chain against another. The phase is at the carrier, and null where it does not last.</summary>
internal sealed record Response(Estimate GainDb, Estimate? PhaseDegrees, Estimate DelaySamples);
