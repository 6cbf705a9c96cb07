namespace Testbed.Results.Sweeps;

/// <summary>A lock between processes. The system frees it when its holder dies, so a killed sweep leaves none behind.</summary>
internal static class FileLock
{
    private static readonly TimeSpan Retry = TimeSpan.FromMilliseconds(50);

    // EWOULDBLOCK on Linux and on macOS, and Windows' sharing violation.
    private static readonly int[] Held = [11, 35, unchecked((int)0x80070020)];

    /// <summary>Null if another holds it.</summary>
    public static IDisposable? TryTake(string path)
    {
        try
        {
            return File.OpenHandle(path, FileMode.OpenOrCreate, FileAccess.ReadWrite, FileShare.None, FileOptions.DeleteOnClose);
        }
        catch (IOException error) when (Held.Contains(error.HResult))
        {
            return null;
        }
    }

    public static IDisposable Take(string path, CancellationToken cancel)
    {
        while (true)
        {
            if (TryTake(path) is { } held)
            {
                return held;
            }

            cancel.WaitHandle.WaitOne(Retry);
            cancel.ThrowIfCancellationRequested();
        }
    }
}
