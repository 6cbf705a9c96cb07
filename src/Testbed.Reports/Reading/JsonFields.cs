using System.Text.Json.Nodes;

namespace Testbed.Reports.Reading;

/// <summary>Fields of stored JSON. A report shows what it can, so a field that is absent or of another type is simply missing.</summary>
internal static class JsonFields
{
    public static JsonNode? Field(this JsonNode? node, string key) => (node as JsonObject)?[key];

    public static double? Number(this JsonNode? node, string key) => node.Field(key).AsNumber();

    public static double? AsNumber(this JsonNode? node) => node is JsonValue value && value.TryGetValue<double>(out var number) && double.IsFinite(number) ? number : null;

    public static string? Text(this JsonNode? node, string key) => node.Field(key) is JsonValue value && value.TryGetValue<string>(out var text) ? text : null;

    public static bool Flag(this JsonNode? node, string key) => node.Field(key) is JsonValue value && value.TryGetValue<bool>(out var flag) && flag;

    public static JsonNode?[] Items(this JsonNode? node, string key) => node.Field(key).AsItems();

    public static JsonNode?[] AsItems(this JsonNode? node) => node is JsonArray items ? [.. items] : [];

    /// <summary>NaN stands for each item that is not a number.</summary>
    public static double[] AsNumbers(this JsonNode? node) => [.. node.AsItems().Select(item => item.AsNumber() ?? double.NaN)];
}
