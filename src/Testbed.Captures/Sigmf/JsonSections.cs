using System.Text;
using System.Text.Json;
using Testbed.Captures.Reading;
using Testbed.Text;

namespace Testbed.Captures.Sigmf;

/// <summary>
/// Streams the members of a top-level JSON object, and the elements of those that are arrays, one at a time.
/// A journal is a series of such objects, whose last may be torn.
/// </summary>
internal sealed class JsonSections
{
    private readonly CaptureFile file;
    private readonly Stream stream;
    private readonly bool isJournal;
    private byte[] buffer = new byte[1 << 16];
    private int start;
    private int end;
    private bool isAtEnd;
    private JsonReaderState state;
    private string section = "";

    private JsonSections(CaptureFile file, Stream stream, bool isJournal)
    {
        this.file = file;
        this.stream = stream;
        this.isJournal = isJournal;
        state = new(Options with { AllowMultipleValues = isJournal });
    }

    private static JsonReaderOptions Options => new() { AllowTrailingCommas = true, CommentHandling = JsonCommentHandling.Skip };

    public static IEnumerable<(string Section, JsonElement Item)> Read(CaptureFile file, bool isJournal = false)
    {
        using var stream = OpenAsUtf8(file);
        var sections = new JsonSections(file, stream, isJournal);
        while (sections.Next() is { } item)
        {
            yield return (sections.section, item);
        }
    }

    private static Stream OpenAsUtf8(CaptureFile file)
    {
        var head = file.ReadHead(4);
        var encoding = head switch
        {
            [0xFF, 0xFE, 0, 0] => Encoding.UTF32,
            [0xFF, 0xFE, ..] or [not 0, 0, not 0, 0] => Encoding.Unicode,
            [0xFE, 0xFF, ..] or [0, not 0, 0, not 0] => Encoding.BigEndianUnicode,
            _ => LegacyText.Utf8,
        };
        var stream = file.Open();
        if (head.AsSpan().StartsWith(encoding.Preamble))
        {
            stream.ReadExactly(head, 0, encoding.Preamble.Length);
        }

        // Even UTF-8 is transcoded, for the letters of a legacy code page in a description or a name.
        return Encoding.CreateTranscodingStream(stream, encoding, Encoding.UTF8);
    }

    private JsonElement? Next()
    {
        try
        {
            JsonElement? item;
            while ((item = Scan()) is null && !isAtEnd)
            {
                Refill();
            }

            return item;
        }
        catch (JsonException) when (isJournal && IsTornTail())
        {
            return null;
        }
        catch (Exception error) when (error is JsonException or InvalidOperationException)
        {
            var line = error is JsonException { LineNumber: { } number } ? $" at line {number + 1}" : "";
            var field = JsonPlace.Describe(new(buffer.AsSpan(start..end), isAtEnd, state), section);
            throw file.Error(
                $"this is not valid JSON{line}{field}, so it is truncated or damaged: {error.Message.Split(" LineNumber:")[0]}", error);
        }
    }

    /// <summary>The next whole item in the buffer, or null if more must be read.</summary>
    private JsonElement? Scan()
    {
        var origin = start;
        var reader = new Utf8JsonReader(buffer.AsSpan(origin..end), isAtEnd && !isJournal, state);
        while (reader.Read())
        {
            JsonElement? item = null;
            switch (reader.CurrentDepth, reader.TokenType)
            {
                case (0, JsonTokenType.StartObject or JsonTokenType.EndObject) or (1, JsonTokenType.StartArray or JsonTokenType.EndArray):
                    break;
                case (0, _):
                    throw file.Error("this is not SigMF metadata, which is a JSON object.");
                case (1, JsonTokenType.PropertyName):
                    section = reader.GetString()!;
                    break;
                default:
                    if (!JsonElement.TryParseValue(ref reader, out item))
                    {
                        return null;
                    }

                    break;
            }

            start = origin + (int)reader.BytesConsumed;
            state = reader.CurrentState;
            if (item is not null)
            {
                return item;
            }
        }

        return null;
    }

    private void Refill()
    {
        buffer.AsSpan(start..end).CopyTo(buffer);
        end -= start;
        start = 0;
        if (end == buffer.Length)
        {
            if (end >= Limits.MetadataItemBytes)
            {
                throw file.Error($"one item of its metadata is larger than the limit of {Limits.MetadataItemBytes} bytes.");
            }

            Array.Resize(ref buffer, 2 * end);
        }

        end += stream.ReadAtLeast(buffer.AsSpan(end), buffer.Length - end, throwOnEndOfStream: false);
        isAtEnd = end < buffer.Length;
    }

    // A power cut can leave zeros where the last lines should be. At most the line feed of the last whole line comes before them.
    private bool IsTornTail() => !buffer.AsSpan(start..end).TrimStart("}\n"u8).Contains((byte)'\n');
}
