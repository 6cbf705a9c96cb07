using Serilog;
using Serilog.Core;
using Serilog.Events;
using Testbed.Control.Output;

namespace Testbed.Cli.Output;

/// <summary>Shows log lines to the user, one line each and with no stack traces.</summary>
internal sealed class ConsoleLog(Action<string> writeLine) : ILogEventSink
{
    public static Logger Create(Action<string> writeLine) =>
        new LoggerConfiguration().MinimumLevel.Information().WriteTo.Sink(new ConsoleLog(writeLine)).CreateLogger();

    public void Emit(LogEvent logEvent) =>
        writeLine((logEvent.Level >= LogEventLevel.Warning ? "warning: " : "") + RunLog.Render(logEvent));
}
