using System.Text;

namespace Testbed.External;

/// <summary>
/// What a learner prints. It is passed on line by line until it floods, and its last lines are kept to explain a failure.
/// </summary>
internal sealed class LearnerOutput(Action<string> print)
{
    private const int MaxLinesShown = 1000;
    private const int MaxLineBytes = 2000;
    private const int KeptLines = 60;
    private const string TracebackPlace = "  File \"";

    private readonly Queue<string> last = new();
    private readonly Lock gate = new();
    private long lines;

    /// <summary>Reads lines up to the stream's end, or up to and including a zero byte where <paramref name="stopsAtZero"/>.</summary>
    /// <returns>False at the stream's end.</returns>
    public bool Relay(Stream stream, bool stopsAtZero)
    {
        List<byte>? line = null;
        while (true)
        {
            var next = stream.ReadByte();
            var isLast = next < 0 || (next == 0 && stopsAtZero);
            if (!isLast && next != '\n')
            {
                line ??= [];
                line.Add((byte)next);
            }

            if (line is not null && (isLast || next == '\n' || line.Count == MaxLineBytes))
            {
                Add(Encoding.UTF8.GetString([.. line]).TrimEnd());
                line = null;
            }

            if (isLast)
            {
                return next == 0;
            }
        }
    }

    /// <summary>The learner's last words, with the last place in a Python traceback before them. Null if it printed nothing.</summary>
    public string? Explain()
    {
        lock (gate)
        {
            foreach (var line in last.TakeLast((int)Math.Clamp(lines - MaxLinesShown, 0, KeptLines)))
            {
                print($"learner: {line}");
            }

            string[] kept = [.. last];
            var place = Array.FindLastIndex(kept, line => line.StartsWith(TracebackPlace, StringComparison.Ordinal));
            var cause = kept.Skip(place + 1).FirstOrDefault(line => !line.StartsWith(' '));
            return place >= 0 && cause is not null ? $"{cause} ({kept[place].Trim()})" : kept.LastOrDefault();
        }
    }

    private void Add(string line)
    {
        lock (gate)
        {
            if (last.Count == KeptLines)
            {
                last.Dequeue();
            }

            last.Enqueue(line);
            lines++;
            if (lines <= MaxLinesShown)
            {
                print($"learner: {line}");
            }
            else if (lines == MaxLinesShown + 1)
            {
                print($"The learner has printed {MaxLinesShown} lines. The rest are left out, but for the last before a failure.");
            }
        }
    }
}
