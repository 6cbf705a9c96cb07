namespace Testbed.Radio;

/// <summary>A radio failed. The message names the device and the cause.</summary>
public sealed class RadioException(string message, Exception? cause = null) : RunFailedException(message, cause);
