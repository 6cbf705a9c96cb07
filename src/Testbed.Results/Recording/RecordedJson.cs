using Testbed.Captures;

namespace Testbed.Results.Recording;

/// <summary>Turns the errors of reading malformed JSON fields into a message about the recording.</summary>
internal static class RecordedJson
{
    public static T Guard<T>(Capture capture, Func<T> read)
    {
        try
        {
            return read();
        }
        catch (Exception error) when (error is KeyNotFoundException or FormatException or InvalidOperationException or IndexOutOfRangeException)
        {
            throw new InputException($"{capture.Name} cannot be replayed: {error.Message.TrimEnd('.')}. Only the unedited recording of a run can be; testbed inspect reads any capture.", error);
        }
    }
}
