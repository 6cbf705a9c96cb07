using System.Diagnostics;
using Serilog;
using Spectre.Console;
using Testbed.Control;

namespace Testbed.Cli.Output;

/// <summary>Shows a run's progress on standard error: a live bar on a terminal, and plain lines when piped.</summary>
internal static class ProgressDisplay
{
    private const int PlainLines = 10;
    private const int BarWidth = 12;
    private static readonly TimeSpan LongestSilence = TimeSpan.FromSeconds(10);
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
            if (isMilestone || Stopwatch.GetElapsedTime(shown) > LongestSilence)
            {
                terminal.Error.WriteLine(Describe(progress));
                shown = Stopwatch.GetTimestamp();
            }
        });
    }

    private static T Live<T>(Terminal terminal, Func<ILogger, Action<RunProgress>, T> work)
    {
        var console = AnsiConsole.Create(new() { Out = new AnsiConsoleOutput(terminal.Error), Interactive = InteractionSupport.Yes });
        using var log = ConsoleLog.Create(line => console.WriteLine(line));
        var display = console.Progress().Columns(new ProgressBarColumn { Width = BarWidth }, new TaskDescriptionColumn { Alignment = Justify.Left });
        return display.Start(context =>
        {
            var task = context.AddTask("acquiring", maxValue: 1);
            var shown = 0L;
            return work(log, progress =>
            {
                if (progress.Frame == progress.Frames || Stopwatch.GetElapsedTime(shown) > Refresh)
                {
                    task.Value = (double)progress.Frame / progress.Frames;
                    task.Description = Markup.Escape(Describe(progress));
                    shown = Stopwatch.GetTimestamp();
                }
            });
        });
    }

    private static string Describe(RunProgress progress)
    {
        var dropped = progress.Dropped > 0 ? $"  dropped {progress.Dropped}" : "";
        return $"frame {progress.Frame}/{progress.Frames}  rate {SummaryText.Number(progress.Rate, 3)}  "
            + $"capacity {SummaryText.Number(progress.Capacity, 3)}  gain share {SummaryText.Number(progress.GainShare, 3)}{dropped}";
    }
}
