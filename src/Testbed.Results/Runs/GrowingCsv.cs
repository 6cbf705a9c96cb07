namespace Testbed.Results;

/// <summary>
/// Reads the rows that a CSV file has gained since the last look. A row counts once its line has ended, so a torn one
/// is never read.
/// </summary>
internal sealed class GrowingCsv(string path) : IDisposable
{
    private readonly char[] buffer = new char[1 << 17];
    private StreamReader? reader;
    private int held;

    /// <summary>The column names; empty until the first line is there.</summary>
    public string[] Header { get; private set; } = [];

    public void ReadNew(Action<ReadOnlySpan<char>> row, CancellationToken cancel)
    {
        if (reader is null && !File.Exists(path))
        {
            return;
        }

        reader ??= new(new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite | FileShare.Delete, 1 << 16));
        for (int count; (count = reader.Read(buffer.AsSpan(held))) > 0;)
        {
            cancel.ThrowIfCancellationRequested();
            var rest = buffer.AsSpan(0, held + count);
            for (int end; (end = rest.IndexOf('\n')) >= 0; rest = rest[(end + 1)..])
            {
                var line = rest[..end].TrimEnd('\r');
                if (Header.Length == 0)
                {
                    Header = line.ToString().ToLowerInvariant().Split(',');
                }
                else if (!line.IsEmpty)
                {
                    row(line);
                }
            }

            // No row fills the buffer. What does is rubbish, such as the zeros that a power cut leaves.
            held = rest.Length == buffer.Length ? 0 : rest.Length;
            rest[..held].CopyTo(buffer);
        }
    }

    public void Dispose() => reader?.Dispose();
}
