using Testbed.Air.Frames;
using Testbed.Mimo;

namespace Testbed.Modem.Adaptation;

/// <summary>What one trial's decoded frames say about the next one's rates.</summary>
internal sealed class LinkState(FramePlan plan)
{
    /// <summary>In radians for each symbol: 20 Hz in the default frame at 1 MS/s.</summary>
    private const double FirstTurnSpread = 0.01;

    /// <summary>Becomes <see cref="Framing.Grant.Distortion"/>.</summary>
    public ComplexMatrix Distortion { get; } = new(plan.ReceiveAntennas, plan.ReceiveAntennas);

    /// <summary>Becomes <see cref="Framing.Grant.TurnSpreads"/>.</summary>
    public double[] TurnSpreads { get; } = [.. plan.UserAntennas.Select(_ => FirstTurnSpread)];

    /// <summary>Comes off each user's SINRs. Block errors steer it.</summary>
    public double[] MarginsDb { get; } = new double[plan.Users];

    /// <summary>The share of the predicted rates that is sent, for what may change before the frame arrives.</summary>
    public double Share { get; set; } = 1;

    public void CopyFrom(LinkState source)
    {
        Distortion.CopyFrom(source.Distortion);
        source.TurnSpreads.CopyTo(TurnSpreads, 0);
        source.MarginsDb.CopyTo(MarginsDb, 0);
        Share = source.Share;
    }
}
