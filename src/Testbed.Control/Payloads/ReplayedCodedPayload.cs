using System.Text.Json;
using Testbed.Air.Frames;
using Testbed.Air.Receiver;
using Testbed.Modem.Coding;
using Testbed.Modem.Framing;
using Testbed.Modem.Receiver;
using Testbed.Results;
using Testbed.Results.Recording;

namespace Testbed.Control.Payloads;

/// <summary>Coded blocks from a recording, which has their grants. Their bytes follow from the seed, or from decoding.</summary>
internal sealed class ReplayedCodedPayload : IReplayedPayload
{
    /// <summary>Leaving out more than this share of the frames may favour the good ones noticeably.</summary>
    private const double MaxUnknownShare = 0.1;

    /// <summary>
    /// A block that only just decoded on the air was not sent again, and rounded samples or another processor may tip it over.
    /// So a frame with a lost piece of a file gets a second, longer try, which counts for the file and not for the goodput.
    /// </summary>
    private const int PatientIterations = 5 * LdpcDecoder.UsualMaxIterations;

    private readonly PayloadContext context;
    private readonly IReadOnlyList<FileHeader> files;
    private readonly CellMap cells;
    private readonly FrameSeeds seeds;
    private readonly StreamMapper mapper;
    private readonly SicReceiver decoder;
    private readonly SicReceiver patientDecoder;
    private readonly Deliveries deliveries;
    private readonly CodedFrame frame;
    private readonly ReceivedFrame copy;
    private int decodedFrames;
    private int unknownFrames;

    public ReplayedCodedPayload(PayloadContext context, IReadOnlyList<FileHeader> files)
    {
        this.context = context;
        this.files = files;
        var seed = context.Experiment.Seed;
        cells = new(context.Plan);
        seeds = new(seed);
        mapper = new(context.Plan, cells, seed);
        decoder = new(context.Plan, cells, seed);
        patientDecoder = new(context.Plan, cells, seed, PatientIterations);
        deliveries = new(context, files);
        frame = new(context.Plan, context.Tones.Layout);
        copy = new(context.Plan, context.Tones);
    }

    /// <summary>A replay goes on to the end of its recording.</summary>
    public bool IsDelivered => false;

    public void Restore(FrameTicket ticket, JsonElement annotation)
    {
        ticket.HasCodewords = false;
        GrantJson.Read(annotation, ticket, cells, files, frame.Grant);
    }

    public void Receive(FrameTicket ticket, FrameReceiver receiver)
    {
        if (receiver.Report.Damage != Damage.None)
        {
            deliveries.Skip(ticket, frame, isSound: false);
            return;
        }

        deliveries.Stamp(ticket, frame);
        receiver.CopyTo(copy);
        decoder.Decode(copy, frame.Grant);
        decodedFrames++;
        var isKnown = TryRebuildBytes(decoder.Result);
        deliveries.Add(frame, decoder.Result);
        if (!isKnown)
        {
            patientDecoder.Decode(copy, frame.Grant);
            isKnown = TryRebuildBytes(patientDecoder.Result);
            deliveries.Files.Add(frame.Grant, patientDecoder.Result);
        }

        if (isKnown)
        {
            mapper.Map(frame.Grant, frame.Bytes, ticket.ReserveCodewords(context.Plan));
        }
        else
        {
            unknownFrames++;
        }
    }

    public void PassOver(FrameTicket ticket, FrameReceiver receiver)
    {
        deliveries.PassOver(ticket);
        if (receiver.Report.Damage == Damage.None && frame.Grant.Pieces.Count > 0)
        {
            receiver.CopyTo(copy);
            patientDecoder.Decode(copy, frame.Grant);
            deliveries.Files.Add(frame.Grant, patientDecoder.Result);
        }
    }

    public void Finish()
    {
        deliveries.Finish();
        if (unknownFrames > MaxUnknownShare * decodedFrames)
        {
            context.Log.Warning(
                "achieved_rate may read high: it leaves out {Unknown} of {Frames} frames, whose symbols a replay cannot know "
                + "because a block of a file did not decode",
                unknownFrames,
                decodedFrames);
        }
    }

    public RunSummary Describe(RunSummary summary) => deliveries.Describe(summary);

    public Signals Describe(Signals signals) => deliveries.Describe(signals);

    public void Dispose() => deliveries.Dispose();

    /// <summary>False if a piece of a file did not decode.</summary>
    private bool TryRebuildBytes(DecodedFrame decoded)
    {
        seeds.FillBytes(frame.Grant.Frame, frame.Bytes.AsSpan(0, frame.Grant.Bytes));
        var isKnown = true;
        foreach (var piece in frame.Grant.Pieces)
        {
            decoded.Bytes.AsSpan(piece.FrameOffset, piece.Length).CopyTo(frame.Bytes.AsSpan(piece.FrameOffset));
            isKnown &= decoded.Passed[piece.Block];
        }

        return isKnown;
    }
}
