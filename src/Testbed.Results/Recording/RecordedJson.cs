using System.Text.Json;
using Testbed.Captures;
using Testbed.Mimo;

namespace Testbed.Results.Recording;

/// <summary>Numbers and matrices in a recording's fields, and the message for a field that is malformed.</summary>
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

    /// <summary>Adds to an open array, row by row, each entry as its real and imaginary parts.</summary>
    public static void WriteMatrix(Utf8JsonWriter json, ComplexMatrix matrix)
    {
        for (var at = 0; at < matrix.Rows * matrix.Columns; at++)
        {
            var value = matrix[at / matrix.Columns, at % matrix.Columns];
            json.WriteNumberValue(value.Real);
            json.WriteNumberValue(value.Imaginary);
        }
    }

    public static void ReadMatrix(ref JsonElement.ArrayEnumerator values, ComplexMatrix matrix)
    {
        for (var at = 0; at < matrix.Rows * matrix.Columns; at++)
        {
            matrix[at / matrix.Columns, at % matrix.Columns] = new(Next(ref values), Next(ref values));
        }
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

    private static double Next(ref JsonElement.ArrayEnumerator values)
    {
        if (!values.MoveNext())
        {
            throw new FormatException("a matrix is cut short");
        }

        return values.Current.GetDouble();
    }
}
