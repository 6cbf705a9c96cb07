using Testbed.Air.Frames;
using Testbed.Air.Receiver;
using Testbed.Dsp;
using Testbed.Mimo;
using Testbed.Mimo.Algebra;
using Testbed.Mimo.Estimation;
using Testbed.Mimo.Rates;

namespace Testbed.Air.Achieved;

/// <summary>
/// The achieved rate of a frame with too few samples to fit G, which is then H·Q^½ from the pilots. Their error counts
/// as noise, so the result can only be lower. Nothing is fitted, so the biases of the two log determinants cancel.
/// </summary>
internal sealed class PilotBasedRate(FramePlan plan)
{
    private readonly HermitianEigen eigen = new(plan.UserAntennas.Max());
    private readonly ComplexMatrix[] roots = [.. plan.UserAntennas.Select(antennas => new ComplexMatrix(antennas, antennas))];
    private readonly IqBuffer received = new(plan.ReceiveAntennas, plan.ActiveSubcarriers);
    private readonly Iq[] sent = new Iq[plan.ActiveSubcarriers];
    private readonly Iq[] heard = new Iq[plan.ActiveSubcarriers];
    private readonly CovarianceAccumulator whole = new(plan.ReceiveAntennas);
    private readonly CovarianceAccumulator residual = new(plan.ReceiveAntennas);
    private readonly ComplexMatrix mean = new(plan.ReceiveAntennas, plan.ReceiveAntennas);
    private readonly Cholesky cholesky = new(plan.ReceiveAntennas);

    /// <summary>In bit/s/Hz. A subband too short even for a covariance counts as nothing.</summary>
    public double Measure(ReceivedFrame frame, IqBuffer codewords, CovarianceProfile carried)
    {
        var nats = 0.0;
        for (var subband = 0; subband < plan.Subbands; subband++)
        {
            var weight = carried.Layout.SubbandWeight(subband);
            for (var user = 0; user < plan.Users; user++)
            {
                eigen.SquareRoot(carried[user, subband], roots[user], 1 / weight);
            }

            Accumulate(frame, codewords, plan.FirstSubcarrier(subband)..plan.FirstSubcarrier(subband + 1));
            var difference = LogDeterminant(whole) - LogDeterminant(residual);
            nats += difference > 0 ? weight * difference : 0;
        }

        return nats * RateCalculator.BitsPerNat;
    }

    private void Accumulate(ReceivedFrame frame, IqBuffer codewords, Range band)
    {
        var width = band.End.Value - band.Start.Value;
        whole.Reset();
        residual.Reset();
        for (var symbol = 0; symbol < frame.DataSymbols; symbol++)
        {
            if (frame.SymbolHit[symbol])
            {
                continue;
            }

            for (var antenna = 0; antenna < plan.ReceiveAntennas; antenna++)
            {
                frame.Data[antenna][(symbol * plan.ActiveSubcarriers)..][band].CopyTo(received[antenna]);
            }

            whole.Add(received.All, received.Length, width);
            for (var user = 0; user < plan.Users; user++)
            {
                Subtract(frame, codewords, user, symbol, band);
            }

            residual.Add(received.All, received.Length, width);
        }
    }

    private void Subtract(ReceivedFrame frame, IqBuffer codewords, int user, int symbol, Range band)
    {
        var first = plan.FirstColumn(user);
        for (var sender = 0; sender < plan.UserAntennas[user]; sender++)
        {
            var precoded = sent.AsSpan(band);
            precoded.Clear();
            for (var stream = 0; stream < plan.UserAntennas[user]; stream++)
            {
                IqMath.AddScaled(
                    codewords[first + stream][(symbol * plan.ActiveSubcarriers)..][band],
                    (Iq)roots[user][sender, stream],
                    precoded);
            }

            for (var antenna = 0; antenna < plan.ReceiveAntennas; antenna++)
            {
                IqMath.Multiply(precoded, frame.Channel(antenna, first + sender)[band], heard);
                IqMath.AddScaled(heard.AsSpan(0, precoded.Length), frame.Phase(user, symbol) * -1, received[antenna]);
            }
        }
    }

    private double LogDeterminant(CovarianceAccumulator sum)
    {
        if (sum.Count < PrecisionEstimator.FewestSamples(plan.ReceiveAntennas))
        {
            return double.NaN;
        }

        sum.Mean(mean);
        return cholesky.TryFactor(mean) ? cholesky.LogDeterminant : double.NaN;
    }
}
