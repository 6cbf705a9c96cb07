using System.ComponentModel;
using System.Diagnostics;
using System.Text.Json;
using Testbed.Cli.Commands;

namespace Testbed.Cli.Output;

/// <summary>
/// The live page, in a process of its own that reads the run's files: not even its garbage collections can pause the loop.
/// </summary>
internal sealed class LivePage : IDisposable
{
    public const int AnyPort = 0;
    private static readonly TimeSpan Checkpoints = TimeSpan.FromSeconds(1);
    private readonly Process process;

    /// <summary>With <paramref name="realTime"/> the page gives way to the run.</summary>
    public LivePage(int port, bool realTime, Terminal terminal)
    {
        var start = OwnProgram.StartInfo(LivePageCommand.Name, $"{port}", $"{realTime}");
        start.RedirectStandardInput = true;
        start.RedirectStandardOutput = true;
        start.RedirectStandardError = true;
        start.Environment["DOTNET_TieredCompilation"] = "1";
        start.Environment["DOTNET_TieredPGO"] = "0";
        try
        {
            process = Process.Start(start)!;
        }
        catch (Win32Exception error)
        {
            throw new RunFailedException($"The live page cannot start: {error.Message} Run without --live.", error);
        }

        if (process.StandardOutput.ReadLine() is not { } url)
        {
            var reason = process.StandardError.ReadToEnd().Replace("error: ", "", StringComparison.Ordinal).Trim();
            process.Dispose();
            throw new InputException(reason.Length > 0 ? reason : "The live page did not start. Run without --live.");
        }

        terminal.Error.WriteLine($"The live page is at {url}");
    }

    /// <summary>The request, changed to keep the page fed.</summary>
    public RunRequest Attach(RunRequest request) => request with
    {
        CheckpointInterval = Checkpoints,
        Started = request.Started + (folder => Tell(input => input.WriteLine(JsonSerializer.Serialize(folder)))),
    };

    public void Dispose()
    {
        Tell(input => input.Close());
        if (!process.WaitForExit(2 * LivePageCommand.Grace))
        {
            process.Kill();
        }

        process.Dispose();
    }

    private void Tell(Action<StreamWriter> say)
    {
        try
        {
            say(process.StandardInput);
        }
        catch (IOException)
        {
            // The page has gone, and the run does not need it.
        }
    }
}
