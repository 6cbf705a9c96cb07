using System.Text.Json;
using Testbed.Captures;

namespace Testbed.Results.Recording;

/// <summary>Turns the errors of reading malformed JSON fields into a message about the recording.</summary>
internal static class RecordedJson
{
    /// <exception cref="FormatException">It is not a whole number within the bounds.</exception>
    public static int Integer(JsonElement json, string name, int min, int max)
    {
        var value = json.GetProperty(name).GetInt32();
        if (value < min || value > max)
        {
            throw new FormatException($"{name} is out of range");
        }

        return value;
    }

    public static T Guard<T>(Capture capture, Func<T> read)
    {
        try
        {
            return read();
        }
        catch (Exception error)
            when (error is KeyNotFoundException or FormatException or InvalidOperationException or IndexOutOfRangeException)
        {
            throw new InputException(
                $"{capture.Name} cannot be replayed: {error.Message.TrimEnd('.')}. "
                + "Only the unedited recording of a run can be; testbed inspect reads any capture.",
                error);
        }
    }
}
