using System.Text.Json;
using System.Text.Json.Nodes;
using Testbed.Captures;
using Testbed.Text;

namespace Testbed.Results.Recording;

/// <summary>What a receiver is told of a file before it is sent.</summary>
internal sealed record FileHeader(int User, int Bytes, string Sha256);

/// <summary>The global field that marks a recording of a coded payload. A recording without it has Gaussian codewords.</summary>
internal static class RecordedPayload
{
    public const string Field = "payload";

    /// <summary>The version of the cell map, the seeded sequences and the grants.</summary>
    private const int Format = 1;

    public static JsonObject ToField(IEnumerable<FileHeader> files) => new()
    {
        ["format"] = Format,
        ["files"] = Json.Array(files.Select(Describe)),
    };

    /// <summary>The files that a coded payload carried. Null for Gaussian codewords.</summary>
    public static FileHeader[]? Read(Capture capture, int users) => RecordedJson.Guard(capture, () =>
    {
        if (capture.Field(Field) is not { } payload)
        {
            return null;
        }

        var format = payload.GetProperty("format").GetInt32();
        if (format != Format)
        {
            throw new InputException($"{capture.Name} has payload format {format}, and this release reads {Format}. Upgrade Testbed.");
        }

        FileHeader[] files = [.. payload.GetProperty("files").EnumerateArray().Select(file => ReadFile(file, users))];
        if (files.DistinctBy(file => file.User).Count() < files.Length || files.Sum(file => (long)file.Bytes) > Limits.PayloadBytesInAll)
        {
            throw new FormatException("payload.files lists a user twice, or too many bytes");
        }

        return files;
    });

    private static JsonObject Describe(FileHeader file) => new() { ["user"] = file.User, ["bytes"] = file.Bytes, ["sha256"] = file.Sha256 };

    private static FileHeader ReadFile(JsonElement file, int users) => new(
        RecordedJson.Integer(file, "user", 0, users - 1),
        RecordedJson.Integer(file, "bytes", 0, Limits.PayloadBytes),
        file.GetProperty("sha256").GetString() ?? "");
}
