namespace Testbed;

/// <summary>The input was good but the work could not be done. The message names the cause; the command exits with 1.</summary>
public class RunFailedException(string message, Exception? cause = null) : Exception(message, cause);
