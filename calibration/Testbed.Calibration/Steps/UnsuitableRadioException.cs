namespace Testbed.Calibration.Steps;

/// <summary>A step's method does not work on one of the radios. The step is skipped, unless it was asked for by name.</summary>
internal sealed class UnsuitableRadioException(string message) : RunFailedException(message);
