using System.Numerics;
using MathNet.Numerics.LinearAlgebra;
using Testbed.Captures.Inspection;
using Testbed.Dsp;
using Testbed.Mimo;
using Testbed.Mimo.Algebra;

namespace Testbed.Captures.Tests.Reading;

public sealed class InspectorTests : CaptureTest
{
    [Fact]
    public void Covariance_precision_and_eigenvalues_agree_with_MathNet()
    {
        const int Count = 37;
        var random = new SeededRandom(3, "samples");
        Iq[] samples = [.. Enumerable.Range(0, 3 * Count).Select(i => (Iq)((0.1 * (1 + (i % 3)) * random.NextComplexGaussian()) + new Complex(0.05, -0.02)))];
        var figures = Inspector.Inspect(Capture.Open([Write("a.cf32", Bytes(samples))], new() { Channels = 3 }));

        var y = Matrix<Complex>.Build.Dense(3, Count, (channel, i) => samples[(3 * i) + channel]);
        var covariance = y.ConjugateTransposeAndMultiply(y) / Count;
        var precision = covariance.Inverse() * (Count - 3) / Count;
        Assert.InRange((covariance - Matrix<Complex>.Build.Dense(3, 3, (r, c) => figures.Covariance[r, c])).FrobeniusNorm(), 0, 1e-6 * covariance.FrobeniusNorm());
        Assert.InRange((precision - Matrix<Complex>.Build.Dense(3, 3, (r, c) => figures.Precision![r, c])).FrobeniusNorm(), 0, 1e-5 * precision.FrobeniusNorm());
        Assert.Equal(covariance.Evd().EigenValues.Select(value => value.Real).OrderDescending(), figures.Eigenvalues, (a, b) => Math.Abs(a - b) < 1e-7);
        Assert.Equal(0, ((y.Row(2).Sum() / Count) - figures.Channels[2].Dc).Magnitude, 1e-12);
    }

    [Fact]
    public void Eigenvalues_of_diagonal_singular_and_zero_covariances_are_exact()
    {
        var matrix = new ComplexMatrix(3, 3);
        Assert.Equal([0, 0, 0], matrix.CovarianceEigenvalues());

        matrix[2, 2] = 5e-20;
        matrix[0, 0] = 1e-20;
        Assert.Equal([5e-20, 1e-20, 0], matrix.CovarianceEigenvalues(), (a, b) => Math.Abs(a - b) < 1e-33);

        matrix[1, 1] = 1e-20;
        matrix[0, 1] = new(0, 1e-20);
        matrix[1, 0] = new(0, -1e-20);
        Assert.Equal([5e-20, 2e-20, 0], matrix.CovarianceEigenvalues(), (a, b) => Math.Abs(a - b) < 1e-33);

        matrix[0, 1] = matrix[1, 0] = 0;
        matrix[0, 0] = 5e-20;
        matrix[0, 2] = new(0, 5e-20);
        matrix[2, 0] = new(0, -5e-20);
        Assert.Equal([10e-20, 1e-20, 0], matrix.CovarianceEigenvalues(), (a, b) => Math.Abs(a - b) < 1e-33);
    }

    [Fact]
    public void Two_copies_of_one_channel_have_no_precision()
    {
        var path = Write("a.cs8", [.. Enumerable.Range(0, 200).Select(i => (byte)(i % 17))]);
        Assert.Null(Inspector.Inspect(Capture.Open([path, path], new())).Precision);
    }

    [Fact]
    public void Samples_at_either_rail_count_as_clipped()
    {
        var meter = Inspector.Inspect(Capture.Open(Write("a.cs16", Bytes<short>(32767, 0, 0, -32768, 32766, 5, 32767, 32767)))).Channels[0];
        Assert.Equal((3, 1), (meter.ClippedSamples, meter.Peak));
    }

    [Fact]
    public void NaN_samples_are_named_and_left_out_on_every_channel()
    {
        var capture = Capture.Open(
            [Write("a.rf32", Bytes(0.5f, 0.25f, 0.9f, float.NaN, float.PositiveInfinity, 0.9f, -0.5f, 0.25f))], new() { Channels = 2 });
        var figures = Inspector.Inspect(capture);

        Assert.Equal((2, 0.25, 0.0625), (figures.InvalidSamples, figures.Channels[0].MeanPower, figures.Covariance[1, 1].Real));
        AssertWarns(capture, "2 samples are NaN, infinite or beyond 1e15, the first at index 1");
        Assert.Contains("every sample is NaN", Refusal(Write("b.rf32", Bytes(float.NaN))));
    }

    [Fact]
    public void A_tone_appears_at_its_frequency_and_the_bins_add_up_to_its_power()
    {
        var path = Write("a.cf32", Bytes([.. Enumerable.Range(0, 5000).Select(i => Iq.FromTurns(-0.125 * i) * 0.5f)]));
        var spectrum = Inspector.Inspect(Capture.Open(path), withSpectrum: true).Spectra[0];
        var bins = Enumerable.Range(0, spectrum.Bins);

        Assert.Equal(-0.125, spectrum.Frequency(bins.MaxBy(bin => spectrum.Power(bin))));
        Assert.Equal(0.25, bins.Sum(bin => spectrum.Power(bin)), 1e-5);
    }

    [Fact]
    public void Memory_does_not_grow_with_the_capture()
    {
        long Allocated(long bytes)
        {
            var capture = Capture.Open(Extend(Write("a.cs16", []), bytes));
            var before = GC.GetAllocatedBytesForCurrentThread();
            Inspector.Inspect(capture, withSpectrum: true);
            return GC.GetAllocatedBytesForCurrentThread() - before;
        }

        var small = Allocated(1 << 20);
        Assert.InRange(Allocated(32 << 20), 0, small + 10_000);
    }
}
