using System.Text.Json;

namespace Testbed.Text;

/// <summary>Finds the field in which JSON goes wrong, which the parser's own errors leave out.</summary>
internal static class JsonPlace
{
    private const int MaxNameLength = 80;

    /// <summary>Reads on to the first fault. Gives ", in or after the field a.b", or nothing where the fault lies in no field.</summary>
    /// <param name="outer">The field that the reader starts in, if any.</param>
    public static string Describe(Utf8JsonReader reader, string outer = "")
    {
        List<(int Depth, string Name)> path = outer.Length > 0 ? [(1, outer)] : [];
        try
        {
            while (reader.Read())
            {
                var depth = reader.CurrentDepth;
                var isName = reader.TokenType == JsonTokenType.PropertyName;
                path.RemoveAll(field => field.Depth > depth || (isName && field.Depth == depth));
                if (isName)
                {
                    path.Add((depth, reader.GetString()!));
                }
            }

            return "";
        }
        catch (Exception error) when (error is JsonException or InvalidOperationException)
        {
            var names = path.Select(field => field.Name[..Math.Min(field.Name.Length, MaxNameLength)]);
            return path.Count == 0 ? "" : $", in or after the field {Printable.Line(string.Join('.', names))}";
        }
    }
}
