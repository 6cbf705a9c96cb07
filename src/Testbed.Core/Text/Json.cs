using System.Text;
using System.Text.Json;
using System.Text.Json.Nodes;

namespace Testbed.Text;

/// <summary>JSON as the product prints and stores it.</summary>
internal static class Json
{
    private static readonly JsonSerializerOptions Indented = new() { WriteIndented = true, NewLine = "\n" };

    public static string Format(JsonNode node) => node.ToJsonString(Indented);

    /// <summary>Reads an object whose "format" is from 1 to <paramref name="newestFormat"/>.</summary>
    public static JsonObject ReadVersioned(string path, int newestFormat, long maxBytes)
    {
        var text = TextFile.Read(path, maxBytes);
        JsonNode? node;
        try
        {
            node = JsonNode.Parse(text, new() { PropertyNameCaseInsensitive = true });
            RequireDistinctNames(node);
            node = node is JsonObject && node["format"] is JsonValue ? node : null;
        }
        catch (Exception error) when (error is JsonException or ArgumentException)
        {
            var line = error is JsonException { LineNumber: { } index } ? $" at line {index + 1}" : "";
            var field = JsonPlace.Describe(new(Encoding.UTF8.GetBytes(text)));
            throw new InputException(
                $"{path} is corrupt{line}{field}: {error.Message.Split(" LineNumber:")[0]} Restore it from a copy.", error);
        }

        if (node is null || !node["format"]!.AsValue().TryGetValue<double>(out var format) || !double.IsInteger(format) || format < 1)
        {
            throw new InputException(
                $"{path} has no format number such as \"format\": 1, so it is not a file as Testbed wrote it. Check the path.");
        }

        if (format > newestFormat)
        {
            throw new InputException(
                $"{path} has format {format}, newer than the {newestFormat} that this release reads. Upgrade Testbed.");
        }

        return node.AsObject();
    }

    /// <summary>Null for a number that is missing or not finite, which JSON cannot hold.</summary>
    public static JsonNode? Number(double? value) => value is { } number && double.IsFinite(number) ? JsonValue.Create(number) : null;

    public static JsonArray Numbers(IEnumerable<double> values) => Array(values.Select(value => Number(value)));

    public static JsonArray Integers(IEnumerable<int> values) => Array(values.Select(value => (JsonNode)value));

    public static JsonArray Texts(IEnumerable<string> texts) => Array(texts.Select(text => (JsonNode?)text));

    public static JsonArray Array(IEnumerable<JsonNode?> items) => new([.. items]);

    /// <summary>
    /// An object refuses a name that it holds twice as soon as it is looked into. The parser's own check is not used: it seeds
    /// a hash from the system's cryptography, which ends the process where libssl is missing.
    /// </summary>
    private static void RequireDistinctNames(JsonNode? node)
    {
        var children = node is JsonObject fields ? fields.Select(field => field.Value) : node as JsonArray ?? [];
        foreach (var child in children)
        {
            RequireDistinctNames(child);
        }
    }
}
