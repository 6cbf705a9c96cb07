using System.Buffers;
using System.Text.Json;
using Testbed.Air.Frames;
using Testbed.Captures;
using Testbed.Control.Payloads;
using Testbed.Radio.Pipeline;
using Testbed.Results.Recording;

namespace Testbed.Control.Recording;

/// <summary>
/// Stands between the array and the frame receiver, and records every sample from the first frame on, with each frame's ticket.
/// </summary>
internal sealed class RunRecorder : ISampleSource, IDisposable
{
    public const string BaseName = "recording";
    private const int ChunkSamples = 2048;
    private readonly ISampleSource source;
    private readonly SigmfRecorder recorder;
    private readonly FramePlan plan;
    private readonly ILivePayload payload;
    private readonly long origin;
    private readonly IqBuffer chunk;
    private readonly ArrayBufferWriter<byte> bytes = new(1 << 16);
    private readonly Utf8JsonWriter json;
    private long? position;
    private (long Start, int Count) held;

    /// <summary>The array time <paramref name="origin"/> becomes global index 0. The caller keeps and disposes the recorder.</summary>
    public RunRecorder(ISampleSource source, SigmfRecorder recorder, FramePlan plan, ILivePayload payload, long origin)
    {
        this.source = source;
        this.recorder = recorder;
        this.plan = plan;
        this.payload = payload;
        this.origin = origin;
        chunk = new(plan.ReceiveAntennas, ChunkSamples);
        json = new(bytes);
    }

    public bool Read(long start, int count, IqBuffer target)
    {
        position ??= start - (FramePlan.FirstSilenceSymbol * plan.SymbolSamples);
        ReadTo(start);
        WriteHeld();
        var whole = source.Read(start, count, target);
        if (whole)
        {
            recorder.Write(target, 0, count, start - origin);
        }

        position = start + count;
        return whole;
    }

    /// <summary>Takes the samples up to <paramref name="time"/> that nobody has asked for. The last chunk is held back for now.</summary>
    public void ReadTo(long time)
    {
        while (position is { } start && start < time)
        {
            WriteHeld();
            var count = (int)Math.Min(ChunkSamples, time - start);
            held = (start, source.Read(start, count, chunk) ? count : 0);
            position = start + count;
        }
    }

    /// <summary>Records a ticket, and only then its frame's last samples: no crash can leave a whole frame without its ticket.</summary>
    public void Add(FrameTicket ticket)
    {
        bytes.ResetWrittenCount();
        json.Reset();
        json.WriteStartObject();
        TicketJson.Write(json, ticket);
        payload.Record(json);
        json.WriteEndObject();
        json.Flush();
        recorder.Annotate(ticket.Start - origin, plan.BurstSamples, bytes.WrittenSpan[1..^1]);
        WriteHeld();
    }

    public void Dispose() => json.Dispose();

    private void WriteHeld()
    {
        if (held.Count > 0)
        {
            recorder.Write(chunk, 0, held.Count, held.Start - origin);
            held = default;
        }
    }
}
