namespace Testbed;

/// <summary>Bad input. The message names the file, key or device and the remedy; the command exits with 2.</summary>
public sealed class InputException(string message, Exception? cause = null) : Exception(message, cause);
