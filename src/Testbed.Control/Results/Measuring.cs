using Testbed.Air.Frames;
using Testbed.Air.Receiver;
using Testbed.Control.Scoring;
using Testbed.Mimo.Results;

namespace Testbed.Control.Results;

/// <summary>What exists only once the users are acquired and the tones are chosen.</summary>
internal sealed record Measuring(FramePlan Plan, ToneMap Tones, FrameReceiver Receiver, Scorer Scorer, RunTally Tally, ChannelExport Export)
{
    public GuaranteeTracker Guarantee { get; } = new(Tones.Layout);
}
