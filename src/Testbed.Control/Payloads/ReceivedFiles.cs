using Serilog.Events;
using Testbed.Modem.Framing;
using Testbed.Modem.Receiver;
using Testbed.Results;
using Testbed.Results.Recording;

namespace Testbed.Control.Payloads;

/// <summary>The users' files as they arrive. A thread of its own saves them meanwhile, so that they outlast a process that dies.</summary>
internal sealed class ReceivedFiles : IDisposable
{
    /// <summary>The longest that bytes wait to be saved. A file that has become whole does not wait.</summary>
    private static readonly TimeSpan SavingInterval = TimeSpan.FromSeconds(0.25);

    private readonly PayloadContext context;
    private readonly Dictionary<int, ReceivedFile> files;
    private readonly Repeater? saver;
    private volatile bool haveAllArrived;

    public ReceivedFiles(PayloadContext context, IReadOnlyList<FileHeader> headers)
    {
        this.context = context;
        files = headers.ToDictionary(header => header.User, header => new ReceivedFile(header, context.Folder));
        if (files.Count > 0)
        {
            SaveList();
            saver = new("files", SavingInterval, () => SaveNew(LogEventLevel.Verbose));
        }
    }

    /// <summary>False where there are no files.</summary>
    public bool HaveAllArrived => haveAllArrived;

    public void Add(Grant grant, DecodedFrame decoded)
    {
        foreach (var piece in grant.Pieces)
        {
            var wasLastPiece = decoded.Passed[piece.Block] && files[piece.User].Add(piece, decoded.Bytes);
            if (wasLastPiece)
            {
                saver!.Hurry();
            }
        }

        var isNoneMissing = files.Count > 0;
        foreach (var file in files.Values)
        {
            isNoneMissing &= file.HasArrived;
        }

        haveAllArrived = isNoneMissing;
    }

    public void CountLost(Grant grant, ReadOnlySpan<bool> passed)
    {
        foreach (var piece in grant.Pieces)
        {
            if (piece.IsLost(passed))
            {
                files[piece.User].CountLost(piece);
            }
        }
    }

    /// <summary>Saves the rest, and warns of each file that is not whole. No frame may follow.</summary>
    public void Finish()
    {
        saver?.Dispose();
        SaveNew(LogEventLevel.Warning);
        foreach (var file in files.Values)
        {
            var saved = file.Describe();
            if (!saved.Complete && file.Problem() is { } problem)
            {
                var kept = saved.File is null ? "" : $". What arrived is in {saved.File}";
                context.Log.Warning("{User}: its payload_file did not arrive whole: {Problem}{Kept}", UserName(file), problem, kept);
            }
        }

        saver?.ThrowIfFailed();
    }

    /// <summary>What is on disk.</summary>
    public FileSummary[] Describe() => [.. files.Values.Select(file => file.Describe())];

    public void Dispose() => saver?.Dispose();

    /// <summary>Only the last try warns of an error, since a full disk may have room again by then.</summary>
    private void SaveNew(LogEventLevel errorLevel)
    {
        var hasChanged = false;
        foreach (var file in files.Values)
        {
            try
            {
                hasChanged |= file.Save();
            }
            catch (Exception error) when (error is IOException or UnauthorizedAccessException)
            {
                context.Log.Write(errorLevel, "{User}: its payload_file could not be saved: {Reason}", UserName(file), error.Message);
            }
        }

        if (hasChanged)
        {
            SaveList();
        }
    }

    private string UserName(ReceivedFile file) => context.Experiment.Users[file.User].Name;

    private void SaveList()
    {
        try
        {
            context.Folder.Write(SavedFiles.FileName, new SavedFiles { Files = Describe() }, durable: false);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            context.Log.Debug("{File} was not saved: {Reason}", SavedFiles.FileName, error.Message);
        }
    }
}
