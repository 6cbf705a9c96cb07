using System.Text.Json;
using System.Text.Json.Nodes;
using System.Text.Json.Serialization.Metadata;
using Testbed.Text;

namespace Testbed.Results;

/// <summary>The one reader and the one writer of stored records.</summary>
internal static class StoredJson
{
    public static string Format<T>(T record) => JsonSerializer.Serialize(record, TypeInfo<T>());

    /// <summary>Loads what reading and writing such a record needs.</summary>
    public static void Prepare<T>() => TypeInfo<T>();

    public static JsonObject ToObject<T>(T record) => JsonSerializer.SerializeToNode(record, TypeInfo<T>())!.AsObject();

    /// <exception cref="JsonException">A field is missing or of another type.</exception>
    public static T FromObject<T>(JsonObject json) => json.Deserialize(TypeInfo<T>())!;

    public static void Write<T>(string path, T record, bool durable = true) => AtomicFile.Write(path, Format(record) + "\n", durable);

    /// <summary>Reads a file that must be whole. The <paramref name="remedy"/> ends the message if it is not.</summary>
    public static T Read<T>(string path, int newestFormat, string remedy = "Restore it from a copy.")
    {
        var json = Json.ReadVersioned(path, newestFormat, Limits.SummaryBytes);
        try
        {
            RequireNoNullItems(json);
            return FromObject<T>(json);
        }
        catch (JsonException error)
        {
            var problem = FieldOf(error) is { } field ? $"{field} is not as Testbed writes it." : "A field is missing.";
            throw new InputException($"{path} is corrupt: {problem} {remedy}", error);
        }
    }

    /// <summary>Reads a file for display, and leaves out any field that is of another type.</summary>
    public static T ReadWhatFits<T>(string path, int newestFormat)
    {
        var json = Json.ReadVersioned(path, newestFormat, Limits.SummaryBytes);
        while (true)
        {
            try
            {
                RequireNoNullItems(json);
                return FromObject<T>(json);
            }
            catch (JsonException error) when (FieldOf(error) is { } field && json.ContainsKey(field))
            {
                json.Remove(field);
            }
        }
    }

    private static JsonTypeInfo<T> TypeInfo<T>() => (JsonTypeInfo<T>)StoredTypes.Default.GetTypeInfo(typeof(T))!;

    /// <summary>The top-level field in a path such as $.users[0].name.</summary>
    private static string? FieldOf(JsonException error) => error.Path?.Split('.', '[').ElementAtOrDefault(1);

    private static void RequireNoNullItems(JsonObject json)
    {
        foreach (var (field, value) in json)
        {
            if (value is JsonArray items && items.Any(item => item is null))
            {
                throw new JsonException("A list holds null.", $"$.{field}", lineNumber: null, bytePositionInLine: null);
            }
        }
    }
}
