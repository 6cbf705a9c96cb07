namespace Testbed.Calibration.Measuring;

/// <summary>A signal that was sent did not arrive.</summary>
internal sealed class UnheardException(string message) : RunFailedException(message);
