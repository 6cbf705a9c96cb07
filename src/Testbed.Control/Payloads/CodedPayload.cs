using System.Text.Json;
using System.Text.Json.Nodes;
using Testbed.Air.Frames;
using Testbed.Air.Receiver;
using Testbed.Modem.Adaptation;
using Testbed.Modem.Files;
using Testbed.Modem.Framing;
using Testbed.Modem.Receiver;
using Testbed.Results;
using Testbed.Results.Recording;
using Testbed.Threading;

namespace Testbed.Control.Payloads;

/// <summary>
/// Coded blocks on the air. On the wall clock they are decoded on a thread of their own, which the loop never waits for:
/// a frame that finds it too far behind is counted, and its file bytes are sent again. In virtual time the loop decodes each frame.
/// </summary>
internal sealed class CodedPayload : ILivePayload
{
    /// <summary>A longer backlog would only make the feedback stale.</summary>
    private const int MaxBacklog = 16;
    private const int MinBacklog = 2;
    private const long MaxBacklogBytes = 64 << 20;

    private readonly PayloadContext context;
    private readonly FrameSeeds seeds;
    private readonly StreamMapper mapper;
    private readonly LinkAdaptation adaptation;
    private readonly SicReceiver decoder;
    private readonly FileSender?[] senders;
    private readonly FileHeader[] headers;
    private readonly Deliveries deliveries;
    private readonly Queue<CodedFrame> onAir = new();
    private readonly Pool<CodedFrame> frames;
    private readonly Pool<ReceivedFrame> copies;
    private readonly Worker<(CodedFrame Frame, ReceivedFrame Copy)>? worker;

    public CodedPayload(PayloadContext context, IReadOnlyList<PayloadFile> files, bool isRealTime)
    {
        this.context = context;
        var plan = context.Plan;
        var seed = context.Experiment.Seed;
        var cells = new CellMap(plan);
        seeds = new(seed);
        mapper = new(plan, cells, seed);
        adaptation = new(plan, context.Tones, cells, context.Trials.Count);
        decoder = new(plan, cells, seed);
        senders = new FileSender?[plan.Users];
        foreach (var file in files)
        {
            senders[file.Header.User] = new(file.Header.User, file.Content);
        }

        headers = [.. files.Select(file => file.Header)];
        deliveries = new(context, headers);
        var copyBytes = 8L * plan.ReceiveAntennas * (cells.Count + (plan.TransmitAntennas * plan.ActiveSubcarriers));
        var backlog = isRealTime ? (int)Math.Clamp(MaxBacklogBytes / copyBytes, MinBacklog, MaxBacklog) : 1;
        frames = new(2 * backlog, int.MaxValue, () => new CodedFrame(plan, context.Tones.Layout));
        copies = new(backlog, backlog, () => new ReceivedFrame(plan, context.Tones));
        worker = isRealTime ? new("decode", backlog, job => Decode(job.Frame, job.Copy)) : null;
    }

    /// <summary>Runs on the decoder's thread before each frame. It lets a test hold the decoder up.</summary>
    public Action? BeforeDecoding { get; init; }

    public bool IsDelivered => deliveries.Files.HaveAllArrived;

    public void Load(FrameTicket ticket)
    {
        frames.TryRent(TimeSpan.Zero, out var frame);
        var grant = frame!.Grant;
        grant.Reset(ticket.Number, ticket.Present);
        adaptation.Schedule(ticket.Trial, grant, ticket.Carried);
        seeds.FillBytes(ticket.Number, frame.Bytes.AsSpan(0, grant.Bytes));
        foreach (var sender in senders)
        {
            sender?.Fill(grant, frame.Bytes);
        }

        mapper.Map(grant, frame.Bytes, ticket.ReserveCodewords(context.Plan));
        onAir.Enqueue(frame);
    }

    public void RecordSetup(JsonObject fields) => fields[RecordedPayload.Field] = RecordedPayload.ToField(headers);

    public void Record(Utf8JsonWriter annotation) => GrantJson.Write(annotation, onAir.Peek().Grant);

    public void Receive(FrameTicket ticket, FrameReceiver receiver)
    {
        worker?.ThrowIfFailed();
        var frame = onAir.Dequeue();
        var isSound = receiver.Report.Damage == Damage.None;
        if (!isSound || !copies.TryRent(TimeSpan.Zero, out var copy))
        {
            deliveries.Skip(ticket, frame, isSound);
            Release(frame, passed: []);
            return;
        }

        deliveries.Stamp(ticket, frame);
        receiver.CopyTo(copy);
        if (worker is null)
        {
            Decode(frame, copy);
        }
        else
        {
            worker.TryAdd((frame, copy));
        }
    }

    public void Finish()
    {
        worker?.Dispose();
        deliveries.Finish();
        worker?.ThrowIfFailed();
    }

    public RunSummary Describe(RunSummary summary) => deliveries.Describe(summary);

    public Signals Describe(Signals signals) => deliveries.Describe(signals);

    public void Dispose()
    {
        worker?.Dispose();
        deliveries.Dispose();
    }

    private void Decode(CodedFrame frame, ReceivedFrame copy)
    {
        BeforeDecoding?.Invoke();
        decoder.Decode(copy, frame.Grant);
        adaptation.Learn(frame.Trial, frame.Grant, copy, decoder.Result);
        copies.Return(copy);
        deliveries.Add(frame, decoder.Result);
        Release(frame, decoder.Result.Passed);
    }

    /// <summary>Sends again every piece of a file whose block is not known to have passed.</summary>
    private void Release(CodedFrame frame, ReadOnlySpan<bool> passed)
    {
        foreach (var piece in frame.Grant.Pieces)
        {
            if (piece.IsLost(passed))
            {
                senders[piece.User]!.SendAgain(piece);
            }
        }

        frames.Return(frame);
    }
}
