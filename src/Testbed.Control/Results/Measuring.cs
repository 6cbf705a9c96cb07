using System.Diagnostics;
using System.Text.Json.Nodes;
using Testbed.Air;
using Testbed.Air.Frames;
using Testbed.Air.Receiver;
using Testbed.Control.Loop;
using Testbed.Control.Scoring;
using Testbed.Experiments;
using Testbed.Mimo;
using Testbed.Mimo.Results;
using Testbed.Text;

namespace Testbed.Control.Results;

/// <summary>What exists only once the users are acquired and the tones are chosen.</summary>
internal sealed record Measuring(FramePlan Plan, ToneMap Tones, FrameReceiver Receiver, Scorer Scorer, RunTally Tally, ChannelExport Export)
{
    public GuaranteeTracker Guarantee { get; } = new(Tones.Layout);
}
