using System.Diagnostics;
using Testbed.Reports.Pages;
using Testbed.Reports.Reading;
using Testbed.Reports.Runs;

namespace Testbed.Reports.Live;

/// <summary>
/// Draws a run's folder for whoever is waiting. It draws nothing while nobody is, and rests so that drawing takes a
/// tenth of a core at most.
/// </summary>
internal sealed class LiveFeed : IDisposable
{
    private const int RestPerWork = 9;
    private static readonly TimeSpan MinRest = TimeSpan.FromSeconds(1);
    private static readonly TimeSpan MaxRest = TimeSpan.FromSeconds(30);
    private readonly AutoResetEvent wanted = new(false);
    private readonly ManualResetEvent ended = new(false);
    private readonly Thread thread;
    private volatile TaskCompletionSource<Snapshot> next = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private volatile string? folder;
    private RunFiles? run;

    public LiveFeed()
    {
        thread = new(Work) { IsBackground = true, Name = "live" };
        thread.Start();
    }

    /// <summary>Names the run's folder, once it has one.</summary>
    public void Watch(string runFolder) => folder = runFolder;

    /// <summary>The next drawing; after the run's end, the last.</summary>
    public Task<Snapshot> Next()
    {
        var task = next.Task;
        wanted.Set();
        return task;
    }

    /// <summary>Says that the run is over, which cuts any rest short.</summary>
    public void End() => ended.Set();

    /// <summary>Call once nothing can ask for <see cref="Next"/>.</summary>
    public void Dispose()
    {
        End();
        thread.Join();
        run?.Dispose();
        wanted.Dispose();
        ended.Dispose();
    }

    private static Page Message(string title, string text, string tone) =>
        new(title, Html.Of($"<header><h1>{title}</h1></header>{PageParts.Note(text, tone)}"), []);

    private void Work()
    {
        for (var drawings = 0; WaitHandle.WaitAny([ended, wanted]) == 1; drawings++)
        {
            var started = Stopwatch.GetTimestamp();
            var waiting = next;
            var page = Draw(running: true);
            next = new(TaskCreationOptions.RunContinuationsAsynchronously);
            waiting.SetResult(new(page, IsFinal: false));

            // The first drawings are slow only because their code is being compiled.
            var rest = drawings < 3 ? MinRest : Stopwatch.GetElapsedTime(started) * RestPerWork;
            ended.WaitOne(TimeSpan.FromTicks(Math.Clamp(rest.Ticks, MinRest.Ticks, MaxRest.Ticks)));
        }

        next.SetResult(new(Draw(running: false), IsFinal: true));
    }

    private Page Draw(bool running)
    {
        try
        {
            if (folder is null)
            {
                return running
                    ? Message("Starting", "The radios are being opened.", "plain")
                    : Message("Not started", "The run ended before it began. The terminal says why.", "bad");
            }

            run ??= RunFiles.Read(folder, running);
            run.Refresh(running);
            return RunReport.Create(run);
        }
        catch (Exception error)
        {
            return Message("The run cannot be shown", error.Message, "bad");
        }
    }
}
