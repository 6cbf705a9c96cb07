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
    private readonly Precoder[] precoders = Precoder.ForEachUser(plan);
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
        foreach (var precoder in precoders)
        {
            precoder.Set(carried);
        }

        var nats = 0.0;
        for (var subband = 0; subband < plan.Subbands; subband++)
        {
            var weight = carried.Layout.SubbandWeight(subband);
            Accumulate(frame, codewords, subband);
            var difference = LogDeterminant(whole) - LogDeterminant(residual);
            nats += difference > 0 ? weight * difference : 0;
        }

        return nats * RateCalculator.BitsPerNat;
    }

    private Range Band(int subband) => plan.FirstSubcarrier(subband)..plan.FirstSubcarrier(subband + 1);

    private void Accumulate(ReceivedFrame frame, IqBuffer codewords, int subband)
    {
        var band = Band(subband);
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
                Subtract(frame, codewords, user, symbol, subband);
            }

            residual.Add(received.All, received.Length, width);
        }
    }

    private void Subtract(ReceivedFrame frame, IqBuffer codewords, int user, int symbol, int subband)
    {
        var band = Band(subband);
        var first = plan.FirstColumn(user);
        for (var sender = 0; sender < plan.UserAntennas[user]; sender++)
        {
            var precoded = sent.AsSpan(band);
            precoders[user].Precode(codewords, symbol, sender, subband, precoded);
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
