using System.Collections.Concurrent;
using System.Runtime.ExceptionServices;
using Testbed.Results;
using Testbed.Results.Sweeps;

namespace Testbed.Sweeping;

/// <summary>Runs the points that a sweep still lacks.</summary>
/// <param name="Folder">The sweep.</param>
/// <param name="IsEmulated">Whether a point runs in virtual time, and so beside others.</param>
/// <param name="RunPoint">Runs a point into a folder.</param>
internal sealed record SweepRunner(SweepFolder Folder, Func<int, bool> IsEmulated, Func<int, string, PointResult> RunPoint)
{
    public int Jobs { get; init; } = 1;

    public bool RetryFailed { get; init; }

    /// <summary>Rewrites an error so that it names no path of this machine.</summary>
    public Func<string, string> Portable { get; init; } = error => error;

    /// <summary>Called once a point's result is saved, with its run's folder.</summary>
    public Action<int, PointResult, string>? Finished { get; init; }

    public int[] Pending(Shard shard) =>
        [.. Enumerable.Range(0, Folder.Manifest.Grid.Count).Where(point => shard.Owns(point) && IsPending(point))];

    /// <summary>
    /// Radio points go first and in turn, with the processor to themselves. An interrupt returns, and leaves its points
    /// pending.
    /// </summary>
    public void Run(IReadOnlyList<int> points, CancellationToken cancel)
    {
        try
        {
            foreach (var point in points.Where(point => !IsEmulated(point)))
            {
                using var radios = Folder.LockRadios(cancel);
                Run(point, cancel);
            }

            var emulated = Partitioner.Create(points.Where(IsEmulated), EnumerablePartitionerOptions.NoBuffering);
            Parallel.ForEach(emulated, new() { MaxDegreeOfParallelism = Jobs, CancellationToken = cancel }, point => Run(point, cancel));
        }
        catch (Exception error) when (error.GetBaseException() is OperationCanceledException)
        {
            // What was finished is saved, and the caller sees its own token.
        }
        catch (AggregateException error)
        {
            ExceptionDispatchInfo.Throw(error.InnerExceptions[0]);
        }
    }

    private bool IsPending(int point) => Folder.Read(point) is not { } result || (RetryFailed && result.Status == Outcomes.Failed);

    private void Run(int point, CancellationToken cancel)
    {
        cancel.ThrowIfCancellationRequested();
        using var claim = Folder.TryClaim(point);
        if (claim is null || !IsPending(point))
        {
            return;
        }

        var runFolder = Folder.ClearRunFolder(point);
        var result = Attempt(point, runFolder);
        if (result.Status == Outcomes.Failed)
        {
            // A failure during an interrupt may be the interrupt's doing.
            cancel.ThrowIfCancellationRequested();
            result = result with
            {
                Error = Portable(result.Error ?? "").Replace(Folder.Path + Path.DirectorySeparatorChar, "", StringComparison.Ordinal),
            };
        }

        Folder.Write(point, result);
        Finished?.Invoke(point, result, runFolder);
    }

    private PointResult Attempt(int point, string runFolder)
    {
        try
        {
            return RunPoint(point, runFolder);
        }
        catch (Exception error)
        {
            return new() { Status = Outcomes.Failed, Error = error.Message };
        }
    }
}
