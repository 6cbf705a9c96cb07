using System.Globalization;
using System.Text;
using Serilog;
using Serilog.Core;
using Serilog.Events;
using Serilog.Formatting.Compact;
using Serilog.Formatting.Display;
using Testbed.Text;
using Testbed.Threading;

namespace Testbed.Control.Output;

/// <summary>
/// A run's log: JSON lines in its folder, from before the folder exists, and a copy to the caller's logger.
/// Each is written by a thread of its own, so that nobody who logs waits for a disk or a terminal.
/// </summary>
internal sealed class RunLog : ILogEventSink, IDisposable
{
    private const int MaxWarnings = 50;
    private const int MaxWaitingLines = 100_000;
    private static readonly TimeSpan CopyPatience = TimeSpan.FromSeconds(5);
    private static readonly MessageTemplateTextFormatter Plain = new("{Message:l}", CultureInfo.InvariantCulture);
    private readonly Lock fileGate = new();
    private readonly RenderedCompactJsonFormatter formatter = new();
    private readonly List<string> warnings = [];
    private readonly Worker<LogEvent> toFile;
    private readonly Worker<LogEvent> toCaller;
    private readonly Logger logger;
    private Stream file = new MemoryStream();

    public RunLog(ILogger? copy)
    {
        toFile = new("log", MaxWaitingLines, Write);
        toCaller = new("log copy", MaxWaitingLines, logEvent => copy?.Write(logEvent));
        logger = new LoggerConfiguration().MinimumLevel.Debug().WriteTo.Sink(this).CreateLogger();
    }

    public ILogger Logger => logger;

    /// <summary>The first distinct warnings and errors, the drivers' included.</summary>
    public string[] Warnings
    {
        get
        {
            lock (warnings)
            {
                return [.. warnings];
            }
        }
    }

    /// <summary>The message with its values in place, unquoted and on one line.</summary>
    public static string Render(LogEvent logEvent)
    {
        using var text = new StringWriter(CultureInfo.InvariantCulture);
        Plain.Format(logEvent, text);
        return Printable.Line(text.ToString());
    }

    public void Print(string line) => logger.Information("{Line}", line);

    public void Warn(string warning) => logger.Warning("{Warning}", warning);

    public void WarnOfAll(IEnumerable<string> all)
    {
        foreach (var warning in all)
        {
            Warn(warning);
        }
    }

    /// <summary>Moves what has been logged so far into a file, and goes on there.</summary>
    public void SaveTo(string path)
    {
        lock (fileGate)
        {
            var saved = new FileStream(path, FileMode.CreateNew, FileAccess.Write, FileShare.Read, bufferSize: 0);
            ((MemoryStream)file).WriteTo(saved);
            file = saved;
        }
    }

    public void Emit(LogEvent logEvent)
    {
        if (logEvent.Level >= LogEventLevel.Warning)
        {
            Remember(Render(logEvent));
        }

        toFile.TryAdd(logEvent);
        toCaller.TryAdd(logEvent);
    }

    public void Dispose()
    {
        toCaller.TryFinish(CopyPatience);
        toFile.Dispose();
        file.Dispose();
    }

    private void Remember(string warning)
    {
        lock (warnings)
        {
            if (warnings.Count < MaxWarnings && !warnings.Contains(warning))
            {
                warnings.Add(warning);
            }
        }
    }

    private void Write(LogEvent logEvent)
    {
        using var line = new StringWriter(CultureInfo.InvariantCulture) { NewLine = "\n" };
        formatter.Format(logEvent, line);
        try
        {
            lock (fileGate)
            {
                file.Write(Encoding.UTF8.GetBytes(line.ToString()));
            }
        }
        catch (IOException)
        {
            // A full disk costs the line. There may be room for the next.
        }
    }
}
