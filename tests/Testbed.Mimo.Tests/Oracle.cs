using System.Numerics;
using MathNet.Numerics.LinearAlgebra;
using Testbed.Dsp;
using Testbed.Mimo.Algebra;
using Testbed.Mimo.Rates;

namespace Testbed.Mimo.Tests;

/// <summary>The paper's formulas written plainly on MathNet matrices, and random inputs for them.</summary>
internal static class Oracle
{
    public static ComplexMatrix ToOurs(this Matrix<Complex> matrix)
    {
        var result = new ComplexMatrix(matrix.RowCount, matrix.ColumnCount);
        foreach (var (r, c, value) in matrix.EnumerateIndexed())
        {
            result[r, c] = value;
        }

        return result;
    }

    public static Matrix<Complex> Identity(int size) => Matrix<Complex>.Build.DenseIdentity(size);

    public static Matrix<Complex> Gaussian(this SeededRandom random, int rows, int columns) =>
        Matrix<Complex>.Build.Dense(rows, columns, (_, _) => random.NextComplexGaussian());

    public static Matrix<Complex> Semidefinite(this SeededRandom random, int size, int rank)
    {
        var root = random.Gaussian(size, rank);
        return root.ConjugateTransposeAndMultiply(root);
    }

    public static Iq[] Samples(this SeededRandom random, int count)
    {
        var samples = new Iq[count];
        random.FillGaussian(samples);
        return samples;
    }

    /// <summary>Independent Rayleigh channels on every tone.</summary>
    public static ChannelSet Rayleigh(UplinkLayout layout, double snrDb, long seed)
    {
        var random = new SeededRandom(seed, "test channel");
        var channels = new ChannelSet(layout);
        for (var tone = 0; tone < layout.Tones.Count; tone++)
        {
            channels[tone].CopyFrom((random.Gaussian(layout.ReceiveAntennas, layout.TransmitAntennas) * Math.Pow(10, snrDb / 20)).ToOurs());
        }

        return channels;
    }

    public static Matrix<Complex> User(this ChannelSet channels, int tone, int user) =>
        channels[tone].ToMathNet().SubMatrix(0, channels.Layout.ReceiveAntennas, channels.Layout.FirstColumn(user), channels.Layout.UserAntennas[user]);

    /// <summary>W = I + Σ H Q H† on one tone, with one user left out if asked.</summary>
    public static Matrix<Complex> Received(ChannelSet channels, int tone, CovarianceProfile q, int without = -1)
    {
        var layout = channels.Layout;
        var subband = layout.Tones[tone].Subband;
        return Enumerable.Range(0, layout.Users).Where(user => user != without).Aggregate(Identity(layout.ReceiveAntennas), (sum, user) =>
            sum + (channels.User(tone, user) * q[user, subband].ToMathNet() * channels.User(tone, user).ConjugateTranspose() / layout.SubbandWeight(subband)));
    }

    public static double Rate(ChannelSet channels, CovarianceProfile q, int without = -1) =>
        channels.Layout.Tones.Select((tone, t) => tone.Weight * Math.Log2(Received(channels, t, q, without).Determinant().Real)).Sum();

    public static double[] Eigenvalues(Matrix<Complex> hermitian) => [.. hermitian.Evd(Symmetricity.Hermitian).EigenValues.Select(value => value.Real).Order()];

    public static double RelativeError(Matrix<Complex> expected, Matrix<Complex> actual) =>
        (expected - actual).FrobeniusNorm() / Math.Max(expected.FrobeniusNorm(), 1e-300);

    public static void AssertClose(Matrix<Complex> expected, ComplexMatrix actual, double relativeTolerance) =>
        Assert.InRange(RelativeError(expected, actual.ToMathNet()), 0, relativeTolerance);
}
