using System.Text.Json;
using System.Text.Json.Nodes;
using Testbed.Air.Frames;
using Testbed.Air.Receiver;
using Testbed.Results;

namespace Testbed.Control.Payloads;

/// <summary>What the data symbols carry, and what the receiver makes of them. Frames are received in the order of their sending.</summary>
internal interface IPayload : IDisposable
{
    /// <summary>Whether it had something to deliver and has done so, so that no more frames are needed.</summary>
    bool IsDelivered { get; }

    /// <summary>Takes every frame once it has been judged, dropped ones too.</summary>
    void Receive(FrameTicket ticket, FrameReceiver receiver);

    /// <summary>Waits for the frames that it has taken, and saves what arrived.</summary>
    void Finish();

    /// <summary>Adds its figures so far. Any thread may ask.</summary>
    RunSummary Describe(RunSummary summary);

    /// <inheritdoc cref="Describe(RunSummary)"/>
    Signals Describe(Signals signals);
}

/// <summary>The payload of a run.</summary>
internal interface ILivePayload : IPayload
{
    /// <summary>Fills the codewords of a frame that is about to be built.</summary>
    void Load(FrameTicket ticket);

    /// <summary>Adds what a replay must know of it to the global fields of a recording.</summary>
    void RecordSetup(JsonObject fields);

    /// <summary>Adds what a replay must know of the oldest frame that it has not received to that frame's annotation.</summary>
    void Record(Utf8JsonWriter annotation);
}

/// <summary>The payload of a replay. A frame has its codewords, where they can be known, once it has been received.</summary>
internal interface IReplayedPayload : IPayload
{
    /// <summary>Reads what was recorded of the next frame.</summary>
    void Restore(FrameTicket ticket, JsonElement annotation);

    /// <summary>Takes a frame that belongs to no trial. It counts in no figure, but its pieces of files are kept.</summary>
    void PassOver(FrameTicket ticket, FrameReceiver receiver);
}
