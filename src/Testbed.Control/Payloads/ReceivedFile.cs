using Testbed.Modem.Files;
using Testbed.Modem.Framing;
using Testbed.Results;
using Testbed.Results.Recording;

namespace Testbed.Control.Payloads;

/// <summary>One user's file, in memory and on disk. Any thread may add to it or describe it, while one other saves it.</summary>
internal sealed class ReceivedFile(FileHeader header, RunFolder folder)
{
    private const int MaxListedGaps = 100;
    private readonly Lock gate = new();
    private readonly FileReceiver receiver = new(header.Bytes);
    private readonly ByteRanges unsaved = new(0);
    private readonly ByteRanges missingOnDisk = new(header.Bytes);
    private string? savedName;
    private long lostBytes;

    /// <summary>Whether it has arrived, and has been saved under its last name.</summary>
    private bool isClosed;

    public int User => header.User;

    public bool HasArrived
    {
        get
        {
            lock (gate)
            {
                return receiver.Missing.IsEmpty;
            }
        }
    }

    /// <summary>True if this piece was the last that was missing.</summary>
    public bool Add(FilePiece piece, ReadOnlySpan<byte> frameBytes)
    {
        lock (gate)
        {
            if (receiver.Missing.IsEmpty)
            {
                return false;
            }

            receiver.Add(piece, frameBytes);
            unsaved.Add(piece.FileOffset, piece.FileOffset + piece.Length);
            return receiver.Missing.IsEmpty;
        }
    }

    public void CountLost(FilePiece piece) => Interlocked.Add(ref lostBytes, piece.Length);

    /// <summary>Writes what has arrived since the last time. False if there was nothing. After an error it may be tried again.</summary>
    public bool Save()
    {
        if (isClosed)
        {
            return false;
        }

        if (HasArrived)
        {
            Close();
            return true;
        }

        (int Start, int End)[] runs;
        lock (gate)
        {
            runs = [.. unsaved.Runs];
        }

        if (runs.Length == 0)
        {
            return false;
        }

        Write(runs, durable: false);
        MarkSaved(runs, SavedFiles.PartialName(User));
        return true;
    }

    /// <summary>What is on disk.</summary>
    public FileSummary Describe()
    {
        lock (gate)
        {
            var isComplete = savedName == SavedFiles.WholeName(User);
            var savedBytes = header.Bytes - missingOnDisk.Bytes;
            return new(User, isComplete, savedName, header.Bytes, savedBytes, Interlocked.Read(ref lostBytes), header.Sha256)
            {
                Missing = [.. missingOnDisk.Runs.Take(MaxListedGaps).Select(run => new[] { run.Start, run.End })],
            };
        }
    }

    /// <summary>Why it did not arrive whole, or null if it did. No piece may follow.</summary>
    public string? Problem()
    {
        var missing = receiver.Missing.Bytes;
        if (missing > 0)
        {
            return $"{missing} of {header.Bytes} bytes were missing when the run ended. Send it with more frames or a higher SNR";
        }

        return IsOriginal() ? null : "every block passed its CRC, but the SHA-256 is not the original's. Send it again";
    }

    private bool IsOriginal() => PayloadFile.Sha256Of(receiver.Content) == header.Sha256;

    /// <summary>Writes every byte again, so that the hash holds whatever was done to the partial file meanwhile.</summary>
    private void Close()
    {
        (int Start, int End)[] everything = [(0, header.Bytes)];
        var name = SavedFiles.PartialName(User);
        Write(everything, durable: true);
        if (IsOriginal())
        {
            File.Move(folder[name], folder[SavedFiles.WholeName(User)], overwrite: true);
            name = SavedFiles.WholeName(User);
        }

        MarkSaved(everything, name);
        isClosed = true;
    }

    private void Write((int Start, int End)[] runs, bool durable)
    {
        Directory.CreateDirectory(folder[SavedFiles.FolderName]);
        using var file = File.OpenHandle(folder[SavedFiles.PartialName(User)], FileMode.OpenOrCreate, FileAccess.Write);
        RandomAccess.SetLength(file, header.Bytes);
        foreach (var (start, end) in runs)
        {
            RandomAccess.Write(file, receiver.Content[start..end], start);
        }

        if (durable)
        {
            RandomAccess.FlushToDisk(file);
        }
    }

    private void MarkSaved((int Start, int End)[] runs, string name)
    {
        lock (gate)
        {
            savedName = name;
            foreach (var (start, end) in runs)
            {
                unsaved.Remove(start, end);
                missingOnDisk.Remove(start, end);
            }
        }
    }
}
