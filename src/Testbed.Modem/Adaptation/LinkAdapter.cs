using Testbed.Air.Frames;
using Testbed.Mimo;
using Testbed.Mimo.Algebra;
using Testbed.Modem.Framing;
using Testbed.Modem.Receiver;

namespace Testbed.Modem.Adaptation;

/// <summary>
/// Learns one trial's <see cref="LinkState"/> from its decoded frames. Two things can lose a block, and each has its remedy.
/// The frame may support less than was predicted, through fading or erasures: the share that is sent covers that.
/// Or the block fails though its SINR was enough: the user's margin covers that.
/// </summary>
internal sealed class LinkAdapter(FramePlan plan, int probes)
{
    /// <summary>A lost stream takes those after it along, so the best rate of errors is lower than the usual 10%.</summary>
    private const double TargetErrorRate = 0.01;
    private const double MarginStepDb = 0.2;
    private const double MinMarginDb = -0.5;
    private const double MaxMarginDb = 20;

    /// <summary>The share of a margin that each good frame forgets, so that a bad spell does not cost for long.</summary>
    private const double MarginLeak = 0.003;

    private const int ShareHistory = 64;
    private const double MinShare = 0.05;

    /// <summary>A stream with less than this share of the largest one's bytes does not hold the others back.</summary>
    private const double MinorStream = 0.1;

    /// <summary>A stream still counts as supported this far below its rate, as the prediction has a margin of its own.</summary>
    private const double SupportTolerance = 0.98;

    /// <summary>The excess is averaged over about this many cells, and over no fewer than 1/<see cref="MaxExcessGain"/> frames.</summary>
    private const double ExcessCells = 400;
    private const double MaxExcessGain = 0.25;

    private const double TurnGain = 0.1;
    private const double MinTurnSpread = 1e-4;

    private readonly SinrPredictor predictor = new(plan, probes);
    private readonly HermitianEigen eigen = new(plan.ReceiveAntennas);
    private readonly ComplexMatrix excess = new(plan.ReceiveAntennas, plan.ReceiveAntennas);
    private readonly double[] supportedShares = new double[ShareHistory];
    private readonly double[] sorted = new double[ShareHistory];
    private readonly bool[] hasStream = new bool[plan.Users];
    private long frames;

    public LinkState State { get; } = new(plan);

    /// <summary>Takes in a decoded frame, whose channel is already in the memory.</summary>
    public void Update(Grant grant, DecodedFrame decoded, ChannelMemory memory)
    {
        frames++;
        UpdateDistortion(decoded);
        predictor.Predict(memory, grant, State.Distortion, grant.Streams);
        Array.Clear(hasStream);
        var largest = 0;
        foreach (var stream in grant.Streams)
        {
            largest = Math.Max(largest, stream.Blocks * stream.Format.Bytes);
            hasStream[stream.User] = true;
        }

        var frameShare = 1.0;
        foreach (var stream in grant.Streams)
        {
            var result = decoded.Streams[stream.Column];
            var sinrsDb = predictor.InUsedSubbands(memory, stream);
            var supported = result.CleanShare * RateChoice.SupportedBits(stream.Format, sinrsDb, stream.MarginDb);
            if (stream.Blocks * stream.Format.Bytes >= MinorStream * largest)
            {
                frameShare = Math.Min(frameShare, supported / stream.PredictedBits / SupportTolerance);
            }

            if (result.HadClearTurn && supported * stream.Format.Symbols >= SupportTolerance * stream.Format.MessageBits)
            {
                StepMargin(stream.User, failed: result.BlockErrors > 0);
            }
        }

        UpdateShare(frameShare);
        UpdateUsers(grant, decoded);
    }

    private void UpdateDistortion(DecodedFrame decoded)
    {
        var gain = decoded.ExcessCells / (decoded.ExcessCells + ExcessCells);
        gain = Math.Min(gain, Math.Max(MaxExcessGain, 1.0 / frames));
        excess.View.Combine(1 - gain, decoded.Excess, gain);
        eigen.Decompose(excess);
        foreach (ref var value in eigen.Values)
        {
            value = Math.Max(0, value);
        }

        eigen.Compose(State.Distortion);
    }

    private void UpdateUsers(Grant grant, DecodedFrame decoded)
    {
        for (var user = 0; user < plan.Users; user++)
        {
            if (!grant.Present[user])
            {
                continue;
            }

            var meanSquare = double.Lerp(State.TurnSpreads[user] * State.TurnSpreads[user], decoded.MeanSquareTurns[user], TurnGain);
            State.TurnSpreads[user] = Math.Max(MinTurnSpread, Math.Sqrt(meanSquare));

            // A margin that keeps a user off the air must come down, or nothing would ever test it.
            if (!hasStream[user] && State.MarginsDb[user] > 0)
            {
                State.MarginsDb[user] = Math.Max(0, State.MarginsDb[user] - MarginStepDb);
            }
        }
    }

    private void StepMargin(int user, bool failed)
    {
        var margin = State.MarginsDb[user];
        var step = failed ? MarginStepDb : -(MarginStepDb * TargetErrorRate) - (MarginLeak * Math.Max(0, margin));
        State.MarginsDb[user] = Math.Clamp(margin + step, MinMarginDb, MaxMarginDb);
    }

    /// <summary>Picks the share that would have delivered most over the last frames.</summary>
    private void UpdateShare(double frameShare)
    {
        supportedShares[(frames - 1) % ShareHistory] = frameShare;
        var shares = sorted.AsSpan(0, (int)Math.Min(frames, ShareHistory));
        supportedShares.AsSpan(0, shares.Length).CopyTo(shares);
        shares.Sort();
        var best = 0;
        for (var index = 1; index < shares.Length; index++)
        {
            if (shares[index] * (shares.Length - index) > shares[best] * (shares.Length - best))
            {
                best = index;
            }
        }

        State.Share = Math.Max(MinShare, shares[best]);
    }
}
