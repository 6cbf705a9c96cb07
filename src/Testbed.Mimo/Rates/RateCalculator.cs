using Testbed.Mimo.Algebra;
using Testbed.Mimo.Estimation;

namespace Testbed.Mimo.Rates;

/// <summary>Rates of a covariance profile on a known channel, in bit/s/Hz. One instance serves one thread.</summary>
internal sealed class RateCalculator(UplinkLayout layout)
{
    public const double BitsPerNat = 1.4426950408889634;

    private readonly ReceivedCovariance received = new(layout);
    private readonly PairwiseGradient products = new(layout);
    private readonly ComplexMatrix precision = new(layout.ReceiveAntennas, layout.ReceiveAntennas);
    private readonly HermitianEigen eigen = new(layout.MaxUserAntennas);
    private readonly UserMatrices ownGradients = new(layout);
    private readonly CovarianceProfile uniform = new(layout);

    /// <summary>R = Σ_t w_t log det W_t, reached by successive interference cancellation.</summary>
    public double SumRate(ChannelSet channels, CovarianceProfile q)
    {
        var nats = 0.0;
        for (var tone = 0; tone < layout.ToneSpan.Length; tone++)
        {
            nats += layout.ToneSpan[tone].Weight * received.Factor(channels, tone, q).LogDeterminant;
        }

        return nats * BitsPerNat;
    }

    public double UniformRate(ChannelSet channels) => SumRate(channels, uniform);

    /// <summary>Returns the sum rate, and writes its exact gradient V = H†W⁻¹H in nats.</summary>
    public double SumRate(ChannelSet channels, CovarianceProfile q, UserMatrices gradients)
    {
        var nats = 0.0;
        gradients.Clear();
        for (var tone = 0; tone < layout.ToneSpan.Length; tone++)
        {
            var factor = received.Factor(channels, tone, q);
            nats += layout.ToneSpan[tone].Weight * factor.LogDeterminant;
            factor.Invert(precision);
            products.AddPair(tone, channels[tone], precision, channels[tone], 1, gradients);
        }

        products.Finish(gradients);
        return nats * BitsPerNat;
    }

    /// <summary>Each user's rate under single-user decoding: log det W − log det W_−k.</summary>
    public void UserRates(ChannelSet channels, CovarianceProfile q, Span<double> rates)
    {
        rates[..layout.Users].Clear();
        for (var tone = 0; tone < layout.ToneSpan.Length; tone++)
        {
            var all = received.Factor(channels, tone, q).LogDeterminant;
            for (var user = 0; user < layout.Users; user++)
            {
                rates[user] += layout.ToneSpan[tone].Weight * BitsPerNat * Math.Max(0, all - received.FactorWithout(user).LogDeterminant);
            }
        }
    }

    /// <summary>The certificate capacity − R(Q) ≤ Σ_k [λ_max(V_k) − tr(Q_k V_k)].</summary>
    public double DualityGap(ChannelSet channels, CovarianceProfile q)
    {
        SumRate(channels, q, ownGradients);
        return DualityGap(ownGradients, q);
    }

    /// <summary>The same from gradients at Q. With measured gradients it is an estimate, and noise raises it.</summary>
    public double DualityGap(UserMatrices gradients, CovarianceProfile q)
    {
        var nats = 0.0;
        for (var user = 0; user < layout.Users; user++)
        {
            var best = double.NegativeInfinity;
            for (var b = 0; b < layout.Subbands; b++)
            {
                eigen.Decompose(gradients[user, b]);
                best = Math.Max(best, eigen.Largest);
            }

            nats += Math.Max(0, best - gradients.Dot(user, q.Matrices));
        }

        return nats * BitsPerNat;
    }

    /// <summary>The most that any one user could gain by changing its covariance alone. This allocates: it is for summaries.</summary>
    public double NashGap(ChannelSet channels, CovarianceProfile q)
    {
        var responses = new BestResponse(layout);
        var whitened = new ComplexMatrix(layout.ReceiveAntennas, layout.MaxUserAntennas);
        for (var tone = 0; tone < layout.ToneSpan.Length; tone++)
        {
            received.Factor(channels, tone, q);
            for (var user = 0; user < layout.Users; user++)
            {
                var own = whitened.View.ColumnBlock(0, layout.Antennas(user));
                received.FactorWithout(user).Whiten(layout.Columns(channels[tone], user), own);
                responses.SetLink(user, tone, own);
            }
        }

        var rates = new double[layout.Users];
        UserRates(channels, q, rates);
        var best = new CovarianceProfile(layout);
        return Math.Max(0, rates.Select((rate, user) => responses.Solve(user, best, CapacitySolver.DefaultTolerance) - rate).Max());
    }
}
