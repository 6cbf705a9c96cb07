using System.Runtime.InteropServices;
using Serilog;
using Serilog.Core;
using Serilog.Events;

namespace Testbed.Soapy;

/// <summary>
/// Stands between the drivers and a log. Their running commentary becomes debug events, and a message that repeats is thinned out:
/// LimeSuite logs a failed transfer 100,000 times a second.
/// </summary>
internal sealed partial class DriverLog(ILogger log) : ILogEventSink
{
    private const int RepeatsShown = 5;
    private const int MaxKinds = 200;

    private readonly Dictionary<string, long> counts = [];

    public static ILogger Into(ILogger log) =>
        new LoggerConfiguration().MinimumLevel.Debug().WriteTo.Sink(new DriverLog(log)).CreateLogger();

    /// <summary>UHD would also print each message itself, and a letter for each stream event. Call it before UHD is loaded.</summary>
    public static void SilenceUhdConsole()
    {
        SetNativeDefault("UHD_LOG_CONSOLE_LEVEL", "off");
        SetNativeDefault("UHD_LOG_FASTPATH_DISABLE", "1");
    }

    public void Emit(LogEvent logEvent)
    {
        var message = (logEvent.Properties.GetValueOrDefault("DriverMessage") as ScalarValue)?.Value as string ?? "";
        var level = logEvent.Level == LogEventLevel.Information ? LogEventLevel.Debug : logEvent.Level;
        var count = Count(message);
        if (count <= RepeatsShown)
        {
            log.Write(level, "driver: {DriverMessage:l}", message);
        }
        else if (double.IsInteger(Math.Log10(count)))
        {
            log.Write(level, "driver: {DriverMessage:l} ({Count} times so far)", message, count);
        }
    }

    // On Unix, native code does not see what .NET sets.
    private static void SetNativeDefault(string name, string value)
    {
        if (Environment.GetEnvironmentVariable(name) is null)
        {
            _ = OperatingSystem.IsWindows() ? PutEnv(name, value) : SetEnv(name, value, overwrite: 0);
        }
    }

    [LibraryImport("libc", EntryPoint = "setenv", StringMarshalling = StringMarshalling.Utf8)]
    private static partial int SetEnv(string name, string value, int overwrite);

    [LibraryImport("ucrtbase", EntryPoint = "_putenv_s", StringMarshalling = StringMarshalling.Utf8)]
    private static partial int PutEnv(string name, string value);

    /// <summary>Messages that differ only in their numbers count as one. So do all new ones, once there are too many kinds.</summary>
    private long Count(string message)
    {
        var kind = string.Concat(message.Where(letter => !char.IsDigit(letter)));
        lock (counts)
        {
            var key = counts.Count < MaxKinds || counts.ContainsKey(kind) ? kind : "";
            return ++CollectionsMarshal.GetValueRefOrAddDefault(counts, key, out _);
        }
    }
}
