using Testbed.Modem.Files;
using Testbed.Modem.Framing;
using Testbed.Modem.Receiver;
using Testbed.Results;
using Testbed.Results.Recording;
using Testbed.Text;

namespace Testbed.Control.Payloads;

/// <summary>The users' files as they arrive. One is named userK.bin only once it is on disk whole, with the original's SHA-256.</summary>
internal sealed class ReceivedFiles(PayloadContext context, IReadOnlyList<FileHeader> headers)
{
    private const string FolderName = "received";
    private const int MaxListedGaps = 100;
    private readonly Lock gate = new();
    private readonly Dictionary<int, Transfer> transfers = headers.ToDictionary(header => header.User, header => new Transfer(header));
    private volatile bool haveAllArrived;

    /// <summary>False where there are no files.</summary>
    public bool HaveAllArrived => haveAllArrived;

    public void Add(Grant grant, DecodedFrame decoded)
    {
        lock (gate)
        {
            foreach (var piece in grant.Pieces)
            {
                if (decoded.Passed[piece.Block])
                {
                    transfers[piece.User].Receiver.Add(piece, decoded.Bytes);
                }
            }

            var isNoneMissing = transfers.Count > 0;
            foreach (var transfer in transfers.Values)
            {
                isNoneMissing &= transfer.Receiver.Missing.IsEmpty;
            }

            haveAllArrived = isNoneMissing;
        }
    }

    public void CountLost(Grant grant, ReadOnlySpan<bool> passed)
    {
        lock (gate)
        {
            foreach (var piece in grant.Pieces)
            {
                transfers[piece.User].LostBytes += piece.IsLost(passed) ? piece.Length : 0;
            }
        }
    }

    /// <summary>Writes each file, or what arrived of it, and warns of each that is not whole. No frame may follow.</summary>
    public void Save()
    {
        foreach (var transfer in transfers.Values)
        {
            var problem = Problem(transfer);
            var name = $"{FolderName}/user{transfer.Header.User}.{(problem is null ? "bin" : "partial")}";
            var user = context.Experiment.Users[transfer.Header.User].Name;
            var hasArrived = transfer.Receiver.Missing.Bytes < transfer.Header.Bytes || problem is null;
            if (hasArrived && TryWrite(name, transfer.Receiver.Content))
            {
                transfer.File = name;
                transfer.IsComplete = problem is null;
            }

            if (problem is not null)
            {
                var kept = transfer.File is null ? "" : $". What arrived is in {name}";
                context.Log.Warning("{User}: its payload_file did not arrive whole: {Problem}{Kept}", user, problem, kept);
            }
        }
    }

    public FileSummary[] Describe()
    {
        lock (gate)
        {
            return [.. transfers.Values.Select(Describe)];
        }
    }

    private static FileSummary Describe(Transfer transfer)
    {
        var header = transfer.Header;
        var missing = transfer.Receiver.Missing;
        var received = header.Bytes - missing.Bytes;
        return new(header.User, transfer.IsComplete, transfer.File, header.Bytes, received, transfer.LostBytes, header.Sha256)
        {
            Missing = [.. missing.Runs.Take(MaxListedGaps).Select(run => new[] { run.Start, run.End })],
        };
    }

    /// <summary>Null for a file that is whole.</summary>
    private static string? Problem(Transfer transfer)
    {
        var missing = transfer.Receiver.Missing.Bytes;
        if (missing > 0)
        {
            return $"{missing} of {transfer.Header.Bytes} bytes were missing when the run ended. Send it with more frames or a higher SNR";
        }

        var isOriginal = PayloadFile.Sha256Of(transfer.Receiver.Content) == transfer.Header.Sha256;
        return isOriginal ? null : "every block passed its CRC, but the SHA-256 is not the original's. Send it again";
    }

    private bool TryWrite(string name, ReadOnlySpan<byte> content)
    {
        try
        {
            Directory.CreateDirectory(context.Folder[FolderName]);
            AtomicFile.Write(context.Folder[name], content);
            return true;
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            context.Log.Warning("{File} could not be saved: {Reason}", name, error.Message);
            return false;
        }
    }

    private sealed class Transfer(FileHeader header)
    {
        public FileHeader Header => header;

        public FileReceiver Receiver { get; } = new(header.Bytes);

        public long LostBytes { get; set; }

        public string? File { get; set; }

        public bool IsComplete { get; set; }
    }
}
