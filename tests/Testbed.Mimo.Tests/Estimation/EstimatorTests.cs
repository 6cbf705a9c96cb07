using System.Numerics;
using MathNet.Numerics.LinearAlgebra;
using Testbed.Dsp;
using Testbed.Mimo.Algebra;
using Testbed.Mimo.Estimation;
using Testbed.Mimo.Rates;
using Testbed.Mimo.Simulation;

namespace Testbed.Mimo.Tests.Estimation;

public class EstimatorTests
{
    private const int Antennas = 4, Samples = 12, Trials = 20_000;

    private readonly SeededRandom random = new(1, "estimators");

    [Fact]
    public void The_complex_factor_is_unbiased_and_the_printed_one_reads_an_eighth_low()
    {
        var root = random.Gaussian(Antennas, Antennas) + (2 * Oracle.Identity(Antennas));
        var w = root.ConjugateTransposeAndMultiply(root);
        PrecisionEstimator complex = new(Antennas), printed = new(Antennas, PrecisionFactor.Printed);
        Matrix<Complex> complexMean = w * 0, printedMean = w * 0;
        var (precision, logDeterminants) = (new ComplexMatrix(Antennas, Antennas), 0.0);
        for (var trial = 0; trial < Trials; trial++)
        {
            var covariance = SampleCovariance(root);
            Assert.True(complex.TryEstimate(covariance, Samples, precision, out var logDeterminant));
            complexMean += precision.ToMathNet() / Trials;
            Assert.True(printed.TryEstimate(covariance, Samples, precision, out _));
            printedMean += precision.ToMathNet() / Trials;
            logDeterminants += logDeterminant / Trials;
        }

        Assert.InRange(Oracle.RelativeError(w.Inverse(), complexMean), 0, 0.015);
        Assert.InRange(Oracle.RelativeError(w.Inverse(), printedMean), 0.11, 0.14);
        Assert.InRange(PrecisionEstimator.LogDeterminantBias(Antennas, Samples), -0.8, -0.7);
        Assert.Equal(Math.Log(w.Determinant().Real), logDeterminants - PrecisionEstimator.LogDeterminantBias(Antennas, Samples), 0.02);
    }

    [Fact]
    public void Too_few_samples_or_a_duplicated_antenna_give_no_estimate()
    {
        var (estimator, precision) = (new PrecisionEstimator(Antennas), new ComplexMatrix(Antennas, Antennas));
        var duplicated = random.Gaussian(Antennas, Antennas);
        duplicated.SetRow(3, duplicated.Row(0));

        Assert.False(estimator.TryEstimate(Oracle.Identity(Antennas).ToOurs(), Antennas + 1, precision, out _));
        Assert.False(estimator.TryEstimate(SampleCovariance(duplicated), Samples, precision, out _));
    }

    [Theory]
    [Trait("Kind", "Kernel")]
    [InlineData(2)]
    [InlineData(5)]
    public void The_linear_time_gradient_equals_the_papers_sum_over_pairs(int pilots)
    {
        var measurement = new Measurement(new(5, [3, 2]), pilots);
        var p = random.Semidefinite(5, 5);
        Matrix<Complex>[] h = [.. Enumerable.Range(0, pilots).Select(_ => random.Gaussian(5, 5))];
        measurement.Precision(0).CopyFrom(p.ToOurs());
        for (var s = 0; s < pilots; s++)
        {
            measurement.Channel(0, s).CopyFrom(h[s].ToOurs());
        }

        measurement.Refresh();

        var pairs = h.SelectMany(a => h.Where(b => !ReferenceEquals(a, b)).Select(b => a.ConjugateTranspose() * p * b)).Aggregate((a, b) => a + b) / (pilots * (pilots - 1));
        Oracle.AssertClose(pairs.SubMatrix(3, 2, 3, 2), measurement.Gradient(1, 0), 1e-13);
        Oracle.AssertClose(h.Aggregate((a, b) => a + b) / pilots, measurement.MeanChannel(0), 1e-14);
    }

    [Fact]
    public void The_pairwise_gradient_is_unbiased_where_the_naive_one_is_not()
    {
        var layout = new UplinkLayout(Antennas, [2, 3]);
        var (channels, q) = (Oracle.Rayleigh(layout, 0, 1), new CovarianceProfile(layout));
        var feedback = new SimulatedFeedback(layout, new() { Samples = Samples, Pilots = 2, PilotError = 0.5 }, 1);
        var truth = channels.User(0, 0).ConjugateTranspose() * Oracle.Received(channels, 0, q).Inverse() * channels.User(0, 0);
        Matrix<Complex> pairwise = truth * 0, naive = truth * 0;
        var error = 0.0;
        for (var trial = 0; trial < Trials; trial++)
        {
            feedback.Measure(trial, channels, q);
            var mean = feedback.Measurement.MeanChannel(0).ToMathNet().SubMatrix(0, Antennas, 0, 2);
            pairwise += feedback.Measurement.Gradient(0, 0).ToMathNet() / Trials;
            naive += mean.ConjugateTranspose() * feedback.Measurement.Precision(0).ToMathNet() * mean / Trials;
            error += Math.Pow(Oracle.RelativeError(channels[0].ToMathNet(), feedback.Measurement.Channel(0, 1).ToMathNet()), 2) / Trials;
        }

        Assert.InRange(Oracle.RelativeError(truth, pairwise), 0, 0.015);
        Assert.InRange(Oracle.RelativeError(truth, naive), 0.1, 1);
        Assert.Equal(0.5, Math.Sqrt(error), 0.005);
    }

    [Fact]
    public void A_simulated_precision_scatters_as_one_from_real_samples_does()
    {
        // For W = I the inverse Wishart law gives E‖P̂ − I‖² = N(N(S − N) + 1)/((S − N)² − 1).
        var layout = new UplinkLayout(Antennas, [1]);
        var (silence, q) = (new ChannelSet(layout), new CovarianceProfile(layout));
        var feedback = new SimulatedFeedback(layout, new() { Samples = Samples }, 1);
        var scatter = Enumerable.Range(0, Trials).Average(trial =>
        {
            feedback.Measure(trial, silence, q);
            return Math.Pow((feedback.Measurement.Precision(0).ToMathNet() - Oracle.Identity(Antennas)).FrobeniusNorm(), 2);
        });

        Assert.Equal(4 * 33 / 63.0, scatter, 0.08);
    }

    private ComplexMatrix SampleCovariance(Matrix<Complex> root)
    {
        var y = root * random.Gaussian(Antennas, Samples);
        var (accumulator, mean) = (new CovarianceAccumulator(Antennas), new ComplexMatrix(Antennas, Antennas));
        accumulator.Add([.. y.ToRowMajorArray().Select(value => (Iq)value)], Samples, Samples);
        accumulator.Mean(mean);
        return mean;
    }
}
