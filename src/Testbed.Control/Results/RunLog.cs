using System.Globalization;
using Serilog;
using Serilog.Core;
using Serilog.Events;
using Serilog.Formatting.Compact;
using Serilog.Formatting.Display;
using Testbed.Text;

namespace Testbed.Control.Results;

/// <summary>A run's log: JSON lines in its folder, from before the folder exists, and a copy to the caller's logger.</summary>
internal sealed class RunLog : ILogEventSink, IDisposable
{
    private const int MostWarnings = 50;
    private readonly Lock gate = new();
    private readonly RenderedCompactJsonFormatter formatter = new();
    private readonly List<string> warnings = [];
    private readonly Logger logger;
    private TextWriter writer = new StringWriter(CultureInfo.InvariantCulture);

    public RunLog(ILogger? copy) => logger = new LoggerConfiguration().MinimumLevel.Debug().WriteTo.Sink(this).WriteTo.Logger(copy ?? Serilog.Core.Logger.None).CreateLogger();

    public ILogger Logger => logger;

    /// <summary>The first distinct warnings and errors, the drivers' included.</summary>
    public string[] Warnings
    {
        get
        {
            lock (gate)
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

    private static MessageTemplateTextFormatter Plain { get; } = new("{Message:l}", CultureInfo.InvariantCulture);

    /// <summary>Moves what has been logged so far into a file, and goes on there.</summary>
    public void SaveTo(string path)
    {
        lock (gate)
        {
            var file = new StreamWriter(new FileStream(path, FileMode.CreateNew, FileAccess.Write, FileShare.Read, bufferSize: 0)) { AutoFlush = true, NewLine = "\n" };
            file.Write(writer.ToString());
            writer = file;
        }
    }

    public void Emit(LogEvent logEvent)
    {
        lock (gate)
        {
            if (logEvent.Level >= LogEventLevel.Warning && warnings.Count < MostWarnings && Render(logEvent) is var text && !warnings.Contains(text))
            {
                warnings.Add(text);
            }

            using var line = new StringWriter(CultureInfo.InvariantCulture);
            formatter.Format(logEvent, line);
            writer.Write(line.ToString());
        }
    }

    public void Dispose()
    {
        lock (gate)
        {
            (writer as StreamWriter)?.BaseStream.Dispose();
            writer = TextWriter.Null;
        }
    }
}
