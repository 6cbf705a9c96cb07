namespace Testbed.Cli.Output;

/// <summary>
/// One line at the bottom of a terminal that is drawn over and over. It is cut to the terminal's width, since a line that
/// has wrapped cannot be erased. Messages go above it whole, and the terminal wraps them, so a path in one can be copied.
/// </summary>
internal sealed class StatusLine(TextWriter output, Func<int> columns) : IDisposable
{
    private readonly Lock gate = new();
    private string shown = "";

    public void Show(string text)
    {
        lock (gate)
        {
            Replace(text);
        }
    }

    public void WriteAbove(string message)
    {
        lock (gate)
        {
            var status = shown;
            Replace("");
            output.WriteLine(message);
            Replace(status);
        }
    }

    public void Dispose() => Show("");

    /// <summary>Spaces do the erasing, which needs no escape codes.</summary>
    private void Replace(string text)
    {
        var room = Math.Max(1, columns() - 1);
        var next = text.Length > room ? text[..room] : text;
        var covered = next.PadRight(Math.Min(shown.Length, room));
        output.Write($"\r{covered}\r");
        shown = next;
    }
}
