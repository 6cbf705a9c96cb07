using System.Text.Json;
using Testbed.Captures.Reading;

namespace Testbed.Captures.Sigmf;

/// <summary>
/// One object of a SigMF file, with typed access that names the file and key of a bad value. A JSON null counts as absent.
/// </summary>
internal readonly record struct Fields
{
    // Sums of two such counts still fit in 64 bits.
    private const long MaxCount = long.MaxValue / 4;
    private readonly CaptureFile file;

    public Fields(CaptureFile file, JsonElement json, string section)
    {
        if (json.ValueKind != JsonValueKind.Object)
        {
            throw file.Error($"{section} holds {Show(json)} where SigMF has an object.");
        }

        this.file = file;
        Json = json;
    }

    public JsonElement Json { get; }

    public JsonElement? Find(string key) => Json.TryGetProperty(key, out var value) && value.ValueKind != JsonValueKind.Null ? value : null;

    public bool IsTrue(string key) => Find(key)?.ValueKind == JsonValueKind.True;

    public string? Text(string key) => Find(key) switch
    {
        null => null,
        { ValueKind: JsonValueKind.String } value => value.GetString(),
        { } other => throw Bad(key, other, "text"),
    };

    public double? Number(string key) => Find(key) switch
    {
        null => null,
        { ValueKind: JsonValueKind.Number } value when value.TryGetDouble(out var number) && double.IsFinite(number) => number,
        { } other => throw Bad(key, other, "a number"),
    };

    /// <summary>A whole number from 0 up. Some programs write these as 2.497536E+6.</summary>
    public long? Count(string key) => Find(key) switch
    {
        null => null,
        { ValueKind: JsonValueKind.Number } value when value.TryGetDecimal(out var count) && count is >= 0 and <= MaxCount
            && decimal.IsInteger(count) => (long)count,
        { } other => throw Bad(key, other, $"a whole number from 0 to {MaxCount}"),
    };

    private static string Show(JsonElement value) =>
        Warnings.Quote(value.ValueKind == JsonValueKind.String ? value.GetRawText()[1..^1] : value.GetRawText());

    private InputException Bad(string key, JsonElement value, string wanted) =>
        file.Error($"{key} is {Show(value)}, but must be {wanted}.");
}
