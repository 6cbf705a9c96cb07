using System.CommandLine;
using System.Diagnostics;
using System.Text.Json;
using Testbed.Reports.Live;

namespace Testbed.Cli.Commands;

/// <summary>
/// The process behind run --live. It prints its address, reads the run's folder from standard input, and ends when that closes.
/// </summary>
internal static class LivePageCommand
{
    public const string Name = "live-page";

    /// <summary>How long attached browsers get to take the final state.</summary>
    public static TimeSpan Grace { get; } = TimeSpan.FromSeconds(10);

    public static Command Create(Terminal terminal)
    {
        var port = new Argument<int>("PORT");
        var yields = new Argument<bool>("YIELD");
        var command = new Command(Name, "Serves the page of run --live, which starts it.") { port, yields };
        command.Hidden = true;
        command.SetAction(parsed =>
        {
            if (parsed.GetValue(yields))
            {
                // On Linux this lowers one thread and those that it starts, so it comes before the feed's.
                using var self = Process.GetCurrentProcess();
                self.PriorityClass = ProcessPriorityClass.BelowNormal;
            }

            using var feed = new LiveFeed();
            using var server = new LiveServer(feed, parsed.GetValue(port));
            terminal.Out.WriteLine(server.Url);
            using var input = new StreamReader(Console.OpenStandardInput());
            while (input.ReadLine() is { } line)
            {
                feed.Watch(JsonSerializer.Deserialize<string>(line)!);
            }

            server.Finish(Grace);
            return ExitCode.Done;
        });
        return command;
    }
}
