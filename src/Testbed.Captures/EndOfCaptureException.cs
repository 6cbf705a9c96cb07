namespace Testbed.Captures;

/// <summary>A capture played as a radio has given its last sample.</summary>
internal sealed class EndOfCaptureException(string name, long endTime) : RunFailedException($"{name}: the capture has ended.")
{
    /// <summary>The time just after the last sample.</summary>
    public long EndTime => endTime;
}
