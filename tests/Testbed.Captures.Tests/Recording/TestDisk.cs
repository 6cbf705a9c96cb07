namespace Testbed.Captures.Tests.Recording;

/// <summary>Real files on a disk that can stall, or fill up in the middle of a write.</summary>
internal sealed class TestDisk : IDisposable
{
    public long FreeBytes { get; set; } = long.MaxValue;

    /// <summary>Writes wait while this is reset.</summary>
    public ManualResetEventSlim Responding { get; } = new(true);

    /// <summary>Called after each write, on the writing thread.</summary>
    public Action AfterWrite { get; set; } = () => { };

    public Stream Create(string path) => new LimitedFile(this, path);

    public void Dispose() => Responding.Dispose();

    private sealed class LimitedFile(TestDisk disk, string path) : FileStream(path, FileMode.CreateNew, FileAccess.Write, FileShare.ReadWrite | FileShare.Delete, 0)
    {
        public override void Write(byte[] buffer, int offset, int count)
        {
            disk.Responding.Wait();
            var fits = (int)Math.Min(count, disk.FreeBytes);
            base.Write(buffer, offset, fits);
            disk.FreeBytes -= fits;
            disk.AfterWrite();
            if (fits < count)
            {
                throw new IOException("No space left on device");
            }
        }
    }
}
