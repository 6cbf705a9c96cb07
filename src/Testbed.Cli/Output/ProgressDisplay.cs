using System.Diagnostics;
using Serilog;
using Testbed.Control;

namespace Testbed.Cli.Output;

/// <summary>Shows a run's progress on standard error: one changing line on a terminal, and plain lines when piped.</summary>
internal static class ProgressDisplay
{
    private const int PlainLines = 10;
    private const int UsualColumns = 80;
    private static readonly TimeSpan MaxSilence = TimeSpan.FromSeconds(10);
    private static readonly TimeSpan Refresh = TimeSpan.FromMilliseconds(100);

    /// <summary>Does the work, giving it a logger and a progress callback that share the display.</summary>
    public static T Show<T>(Terminal terminal, Func<ILogger, Action<RunProgress>, T> work) =>
        terminal.IsInteractive ? Live(terminal, work) : Plain(terminal, work);

    private static T Plain<T>(Terminal terminal, Func<ILogger, Action<RunProgress>, T> work)
    {
        using var log = terminal.CreateLog();
        var shown = Stopwatch.GetTimestamp();
        return work(log, progress =>
        {
            var isMilestone = progress.Frame == 1 || progress.Frame % Math.Max(1, progress.Frames / PlainLines) == 0;
            if (isMilestone || Stopwatch.GetElapsedTime(shown) > MaxSilence)
            {
                terminal.Error.WriteLine(Describe(progress));
                shown = Stopwatch.GetTimestamp();
            }
        });
    }

    private static T Live<T>(Terminal terminal, Func<ILogger, Action<RunProgress>, T> work)
    {
        using var status = new StatusLine(terminal.Error, Columns);
        using var log = ConsoleLog.Create(status.WriteAbove);
        status.Show("starting");
        var shown = 0L;
        return work(log, progress =>
        {
            if (Stopwatch.GetElapsedTime(shown) > Refresh)
            {
                status.Show(Describe(progress));
                shown = Stopwatch.GetTimestamp();
            }
        });
    }

    private static int Columns()
    {
        try
        {
            return Console.WindowWidth > 0 ? Console.WindowWidth : UsualColumns;
        }
        catch (IOException)
        {
            // Windows tells the width only while standard output is the console.
            return UsualColumns;
        }
    }

    /// <summary>Dropped frames come first, so that a narrow terminal does not cut them off.</summary>
    private static string Describe(RunProgress progress)
    {
        var dropped = progress.Dropped > 0 ? $"  dropped {progress.Dropped}" : "";
        return $"frame {progress.Frame}/{progress.Frames}{dropped}  rate {SummaryText.Number(progress.Rate, 3)}  "
            + $"capacity {SummaryText.Number(progress.Capacity, 3)}  gain share {SummaryText.Number(progress.GainShare, 3)}";
    }
}
