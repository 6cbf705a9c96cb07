using Testbed.Mimo.Results;
using Testbed.Threading;

namespace Testbed.Control.Output;

/// <summary>
/// Calls the caller's progress handler on a thread of its own. A handler that falls far behind misses frames, and holds
/// nothing up.
/// </summary>
internal sealed class ProgressRelay(Action<RunProgress>? handler, int plannedFrames) : IDisposable
{
    private const int MaxWaitingFrames = 4096;
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(2);
    private readonly Worker<RunProgress>? worker = handler is null ? null : new("progress", MaxWaitingFrames, handler);
    private RunProgress progress = new(0, plannedFrames, 0, double.NaN, double.NaN, null);

    /// <summary>Counts a finished frame. A null <paramref name="score"/> leaves the last one standing.</summary>
    public void Add(int frame, bool isDropped, Score? score)
    {
        progress = progress with { Frame = frame, Dropped = progress.Dropped + (isDropped ? 1 : 0) };
        if (score is { } rates)
        {
            progress = progress with { Rate = rates.Rate, Capacity = rates.Capacity, GainShare = rates.WorthwhileGainShare };
        }

        worker?.ThrowIfFailed();
        worker?.TryAdd(progress);
    }

    public void Dispose() => worker?.TryFinish(Patience);
}
