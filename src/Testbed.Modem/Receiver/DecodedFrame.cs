using Testbed.Air.Frames;
using Testbed.Mimo;
using Testbed.Modem.Coding;

namespace Testbed.Modem.Receiver;

/// <summary>What the receiver made of one frame. It is reused for the next.</summary>
internal sealed class DecodedFrame(FramePlan plan)
{
    /// <summary>The frame's bytes. Only those of blocks that <see cref="Passed"/> mean anything.</summary>
    public byte[] Bytes { get; } = new byte[MaxBytes(plan)];

    /// <summary>Whether each of the frame's blocks passed its CRC.</summary>
    public bool[] Passed { get; } = new bool[MaxBlocks(plan)];

    /// <summary>By column. Only those of the grant's streams are filled.</summary>
    public StreamResult[] Streams { get; } = [.. Enumerable.Range(0, plan.TransmitAntennas).Select(_ => new StreamResult())];

    public UserChannel[] Channels { get; } = [.. Enumerable.Range(0, plan.Users).Select(user => new UserChannel(plan, user))];

    /// <summary>The inverse of the noise covariance, averaged over the band. Channels are compared in its metric.</summary>
    public ComplexMatrix NoisePrecision { get; } = new(plan.ReceiveAntennas, plan.ReceiveAntennas);

    /// <summary>Each user's <see cref="PhaseTracker.MeanSquareSlope"/>.</summary>
    public double[] MeanSquareTurns { get; } = new double[plan.Users];

    /// <summary>The covariance of what was left of the known cells, less the noise. It need not be semidefinite.</summary>
    public ComplexMatrix Excess { get; } = new(plan.ReceiveAntennas, plan.ReceiveAntennas);

    /// <summary>The cells that <see cref="Excess"/> is the mean of.</summary>
    public int ExcessCells { get; set; }

    /// <summary>No cell carries more than a byte.</summary>
    public static int MaxBytes(FramePlan plan) => plan.TransmitAntennas * plan.DataSymbols * plan.ActiveSubcarriers;

    public static int MaxBlocks(FramePlan plan) => plan.TransmitAntennas * MaxStreamBlocks(plan.DataSymbols * plan.ActiveSubcarriers);

    /// <summary>A stream is cut into blocks no shorter than it must be.</summary>
    public static int MaxStreamBlocks(int cells) => 1 + (cells / (BaseGraph.Two.MaxMessageBits / 8));
}
