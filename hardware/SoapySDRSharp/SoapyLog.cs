using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Serilog;
using Serilog.Core;
using Serilog.Debugging;
using Serilog.Events;
using SoapySDRSharp.Interop;

namespace SoapySDRSharp;

/// <summary>Sends what drivers log to Serilog.</summary>
public static unsafe class SoapyLog
{
    private static volatile ILogger? target;

    // A driver's destructor may log after the runtime has stopped.
    static SoapyLog() => AppDomain.CurrentDomain.ProcessExit += (_, _) =>
    {
        if (target is not null)
        {
            SendTo(null);
        }
    };

    /// <summary>Makes <paramref name="log"/> the one destination of the whole process; null restores standard error.</summary>
    public static void SendTo(ILogger? log)
    {
        Native.SoapySDR_registerLogHandler(log is null ? null : &OnMessage);
        target = log;
    }

    /// <summary>Writes one driver line. One-letter stream indicators can come by the thousand, so they are debug events.</summary>
    public static void Write(ILogger log, LogLevel level, string message) => log.Write(
        level switch
        {
            <= LogLevel.Error => LogEventLevel.Error,
            LogLevel.Warning => LogEventLevel.Warning,
            LogLevel.Notice or LogLevel.Info => LogEventLevel.Information,
            LogLevel.Trace => LogEventLevel.Verbose,
            _ => LogEventLevel.Debug,
        },
        "driver: {DriverMessage:l}",
        message.TrimEnd());

    [UnmanagedCallersOnly(CallConvs = [typeof(CallConvCdecl)])]
    private static void OnMessage(LogLevel level, byte* message)
    {
        try
        {
            Write(target ?? Logger.None, level, Results.Borrow(message));
        }
        catch (Exception error)
        {
            // An exception must never unwind into a driver's thread.
            SelfLog.WriteLine("A SoapySDR log line was lost: {0}", error);
        }
    }
}
