using Serilog;
using Testbed.Air.Frames;
using Testbed.Results;
using Testbed.Threading;

namespace Testbed.Control.Output;

/// <summary>
/// Writes a run's growing files and checkpoints, on a thread of its own. What a stalled disk cannot take waits in memory.
/// </summary>
internal sealed class RunOutput : IDisposable
{
    private const long MaxWaitingBytes = 64 << 20;
    private const int ReadyItems = 64;
    private static readonly TimeSpan CancelCheck = TimeSpan.FromMilliseconds(50);
    private readonly RunFolder folder;
    private readonly ILogger log;
    private readonly FrameTable frames;
    private readonly CsvFile eventFile;
    private readonly ChannelSeries channels;
    private readonly Pool<OutputItem> items;
    private readonly Worker<OutputItem> worker;
    private int lostRows;

    public RunOutput(RunFolder folder, StoredPlan plan, ILogger log)
    {
        this.folder = folder;
        this.log = log;
        frames = new(folder[RunFolder.Frames], plan.UserAntennas.Count, log);
        eventFile = new(folder[RunFolder.Events], EventRow.Columns, log);
        channels = new(folder, log);
        Events = new(plan.SampleRateHz, log);
        var capacity = (int)(MaxWaitingBytes / OutputItem.Bytes(plan));
        items = new(ReadyItems, capacity, () => new OutputItem(plan));
        worker = new("output", capacity, Write);
    }

    public EventLog Events { get; }

    /// <summary>
    /// An item to fill and <see cref="Add"/>. With the memory full, virtual time waits for the disk, and the wall clock
    /// gets null.
    /// </summary>
    public OutputItem? Rent(bool isRealTime, CancellationToken cancel)
    {
        while (true)
        {
            worker.ThrowIfFailed();
            if (items.TryRent(isRealTime ? TimeSpan.Zero : CancelCheck, out var item))
            {
                return item;
            }

            if (isRealTime || cancel.IsCancellationRequested)
            {
                lostRows++;
                return null;
            }
        }
    }

    public void Add(OutputItem item) => worker.TryAdd(item);

    /// <summary>Waits for the disk, and writes the last events.</summary>
    public void Finish()
    {
        worker.Dispose();
        Events.Drain(eventFile);
        if (lostRows > 0)
        {
            log.Warning("The disk stalled, and frames.csv lacks {Rows} rows. The summary counts their frames", lostRows);
        }
    }

    public void Dispose()
    {
        worker.Dispose();
        channels.Dispose();
        frames.Dispose();
        eventFile.Dispose();
    }

    private void Write(OutputItem item)
    {
        frames.Add(item.Row);
        Events.Drain(eventFile);
        if (item.Row.Damage == Damage.None)
        {
            channels.Add(item.Channel);
        }

        if (item.Checkpoint is { } checkpoint)
        {
            Write(checkpoint);
        }

        items.Return(item);
    }

    private void Write(RunSummary checkpoint)
    {
        try
        {
            folder.Write(RunFolder.Progress, checkpoint, durable: false);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            log.Debug("The checkpoint was not saved: {Reason}", error.Message);
        }
    }
}
