using Testbed.Mimo;
using Testbed.Results;

namespace Testbed.Control.Output;

/// <summary>What one frame leaves on disk. Items are reused.</summary>
internal sealed class OutputItem(StoredPlan plan)
{
    public FrameRow Row { get; } = new(plan.UserAntennas.Count);

    /// <summary>A sound frame's channel, for channels.npy.</summary>
    public ComplexMatrix Channel { get; } = new(plan.ReceiveAntennas, plan.UserAntennas.Sum());

    /// <summary>The state so far, where one is due.</summary>
    public RunSummary? Checkpoint { get; set; }

    public static long Bytes(StoredPlan plan) =>
        (16L * plan.ReceiveAntennas * plan.UserAntennas.Sum()) + (32L * plan.UserAntennas.Count) + 256;
}
