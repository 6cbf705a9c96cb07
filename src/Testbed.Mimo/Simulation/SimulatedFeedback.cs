using Testbed.Dsp;
using Testbed.Mimo.Algebra;
using Testbed.Mimo.Estimation;
using Testbed.Mimo.Rates;

namespace Testbed.Mimo.Simulation;

/// <summary>The paper's measurement process on matrices: a precision from S received vectors, and noisy pilot estimates.</summary>
internal sealed class SimulatedFeedback(UplinkLayout layout, FeedbackOptions options, long seed)
{
    private readonly SeededRandom random = new(seed, "feedback");
    private readonly ReceivedCovariance received = new(layout);
    private readonly PrecisionEstimator estimator = new(layout.ReceiveAntennas, options.Factor);
    private readonly ComplexMatrix bartlett = new(layout.ReceiveAntennas, layout.ReceiveAntennas);
    private readonly ComplexMatrix root = new(layout.ReceiveAntennas, layout.ReceiveAntennas);
    private readonly ComplexMatrix sampleCovariance = new(layout.ReceiveAntennas, layout.ReceiveAntennas);
    private readonly Iq[] errors = new Iq[layout.ReceiveAntennas * layout.MaxUserAntennas];

    public Measurement Measurement { get; } = new(layout, options.Estimates) { Lead = options.Lead };

    /// <summary>Measures one frame into <see cref="Measurement"/>, and returns its true sum rate in bit/s/Hz.</summary>
    public double Measure(long frame, ChannelSet channels, CovarianceProfile carried)
    {
        var nats = 0.0;
        Measurement.Frame = frame;
        Measurement.Carried.CopyFrom(carried);
        for (var tone = 0; tone < layout.ToneSpan.Length; tone++)
        {
            var factor = received.Factor(channels, tone, carried);
            nats += layout.ToneSpan[tone].Weight * factor.LogDeterminant;
            DrawPrecision(factor, Measurement.Precision(tone));
            for (var pilot = 0; pilot < Measurement.Pilots; pilot++)
            {
                DrawEstimate(channels[tone], Measurement.Channel(tone, pilot));
            }
        }

        Measurement.Refresh();
        return nats * RateCalculator.BitsPerNat;
    }

    /// <summary>Bartlett's decomposition gives Ŵ the law of S Gaussian vectors, at a cost that does not grow with S.</summary>
    private void DrawPrecision(Cholesky truth, ComplexMatrix precision)
    {
        if (options.Samples is not { } samples)
        {
            truth.Invert(precision);
            return;
        }

        MatrixView t = bartlett;
        for (var r = 0; r < t.Rows; r++)
        {
            random.FillGaussian(errors.AsSpan(0, t.Rows));
            t[r, r] = Math.Sqrt(Gamma(samples - r));
            for (var c = r + 1; c < t.Rows; c++)
            {
                t[r, c] = errors[c];
            }
        }

        Product.Set(t, truth.Upper, root);
        Product.SetHermitian(root, root, sampleCovariance, 1.0 / samples);
        if (!estimator.TryEstimate(sampleCovariance, samples, precision, out _, resolution: 0))
        {
            throw new RunFailedException(
                $"The covariance of {samples} samples is singular in double precision. Take more samples, or lower the SNR.");
        }
    }

    private void DrawEstimate(ComplexMatrix channel, ComplexMatrix estimate)
    {
        estimate.CopyFrom(channel);
        for (var user = 0; user < layout.Users && options.PilotError > 0; user++)
        {
            var own = layout.Columns(estimate, user);
            var count = own.Rows * own.Columns;
            var rms = options.PilotError * Math.Sqrt(own.SquaredNorm() / count);
            random.FillGaussian(errors.AsSpan(0, count));
            for (int r = 0, i = 0; r < own.Rows; r++)
            {
                for (var c = 0; c < own.Columns; c++, i++)
                {
                    own.Re(r, c) += rms * errors[i].I;
                    own.Im(r, c) += rms * errors[i].Q;
                }
            }
        }
    }

    /// <summary>Marsaglia and Tsang's method, for a shape of at least 1. MathNet's own needs a <see cref="Random"/>.</summary>
    private double Gamma(double shape)
    {
        var d = shape - (1.0 / 3);
        while (true)
        {
            var x = random.NextGaussian();
            var v = Math.Pow(1 + (x / Math.Sqrt(9 * d)), 3);
            if (v > 0 && Math.Log(1 - random.NextDouble()) < (x * x / 2) + (d * (1 - v + Math.Log(v))))
            {
                return d * v;
            }
        }
    }
}
