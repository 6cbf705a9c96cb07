using System.Text.Encodings.Web;

namespace Testbed.Captures.Reading;

/// <summary>What was odd about a capture that could still be read. Each is said once, and a flood is cut short.</summary>
internal sealed class Warnings
{
    private const int MaxCount = 100;
    private const int MaxQuoted = 120;
    private readonly List<string> messages = [];

    public IReadOnlyList<string> Messages => messages;

    /// <summary>Text from a file, made short and harmless for a terminal.</summary>
    public static string Quote(string text) =>
        $"\"{JavaScriptEncoder.UnsafeRelaxedJsonEscaping.Encode(text.Length > MaxQuoted ? text[..MaxQuoted] + "…" : text)}\"";

    public void Add(CaptureFile file, string message) => Add($"{file.Path}: {message}");

    public void Add(string message)
    {
        if (messages.Count < MaxCount && !messages.Contains(message))
        {
            messages.Add(message);
        }
    }
}
