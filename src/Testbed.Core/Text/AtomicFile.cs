using System.Text;

namespace Testbed.Text;

/// <summary>Replaces a file so that a reader, or a crash, meets either all of the old text or all of the new.</summary>
internal static class AtomicFile
{
    public static void Write(string path, string text, bool durable = true) => Write(path, Encoding.UTF8.GetBytes(text), durable);

    public static void Write(string path, ReadOnlySpan<byte> bytes, bool durable = true)
    {
        var partial = $"{path}.{Environment.ProcessId}.partial";
        try
        {
            using (var file = new FileStream(partial, FileMode.Create, FileAccess.Write))
            {
                file.Write(bytes);
                file.Flush(flushToDisk: durable);
            }

            File.Move(partial, path, overwrite: true);
        }
        finally
        {
            File.Delete(partial);
        }
    }
}
