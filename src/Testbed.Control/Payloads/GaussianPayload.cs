using System.Text.Json;
using System.Text.Json.Nodes;
using Testbed.Air.Frames;
using Testbed.Air.Receiver;
using Testbed.Results;

namespace Testbed.Control.Payloads;

/// <summary>Seeded Gaussian codewords. They carry no bits, so there is nothing to decode or to record.</summary>
internal sealed class GaussianPayload(FramePlan plan, long seed) : ILivePayload, IReplayedPayload
{
    private readonly GaussianCodebook codebook = new(plan, seed);

    public bool IsDelivered => false;

    public void Load(FrameTicket ticket) => codebook.Fill(ticket);

    public void Restore(FrameTicket ticket, JsonElement annotation) => codebook.Fill(ticket);

    public void RecordSetup(JsonObject fields)
    {
    }

    public void Record(Utf8JsonWriter annotation)
    {
    }

    public void Receive(FrameTicket ticket, FrameReceiver receiver)
    {
    }

    public void PassOver(FrameTicket ticket, FrameReceiver receiver)
    {
    }

    public void Finish()
    {
    }

    public RunSummary Describe(RunSummary summary) => summary;

    public Signals Describe(Signals signals) => signals;

    public void Dispose()
    {
    }
}
