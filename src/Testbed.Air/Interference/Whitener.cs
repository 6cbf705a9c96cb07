using System.Numerics;
using Testbed.Dsp;
using Testbed.Mimo;
using Testbed.Mimo.Algebra;

namespace Testbed.Air.Interference;

/// <summary>Turns samples of a known covariance R = LL† into white ones of unit power, z = L⁻¹y, and back.</summary>
internal sealed class Whitener
{
    /// <summary>Correlation that costs less than this share of the array's independent samples is not worth undoing.</summary>
    private const double NegligibleCorrelation = 0.25;

    /// <summary>Antennas whose powers differ by no more than chance are scaled alike, which keeps that chance out of the results.</summary>
    private const double EqualSigmas = 4;

    private readonly int antennas;
    private readonly Cholesky cholesky;
    private readonly ComplexMatrix identity;
    private readonly ComplexMatrix solved;
    private readonly Iq[] forward;
    private readonly Iq[] backward;

    public Whitener(int antennas)
    {
        this.antennas = antennas;
        cholesky = new(antennas);
        identity = new(antennas, antennas);
        identity.View.SetIdentity();
        solved = new(antennas, antennas);
        forward = new Iq[antennas * antennas];
        backward = new Iq[antennas * antennas];
    }

    /// <summary>True where the antennas are as good as independent, so that each is only scaled. That is the cheap case.</summary>
    public bool IsDiagonal { get; private set; }

    /// <summary>False if the covariance is singular.</summary>
    /// <param name="covariance">R.</param>
    /// <param name="samples">The vectors that it was estimated from. Others come out at unit power all the same.</param>
    public bool TrySet(ComplexMatrix covariance, double samples)
    {
        IsDiagonal = Correlation(covariance) - ((antennas - 1) / samples) < NegligibleCorrelation;
        return IsDiagonal ? TrySetDiagonal(covariance, samples) : TrySetFull(covariance, samples);
    }

    /// <summary>What an antenna is scaled by, where <see cref="IsDiagonal"/>.</summary>
    public Iq Gain(int antenna) => forward[(antenna * antennas) + antenna];

    /// <summary>Writes one antenna's whitened samples, from a run of each antenna's.</summary>
    public void Apply(IqBuffer samples, int first, int antenna, Span<Iq> white)
    {
        IqMath.Scale(samples[antenna].Slice(first, white.Length), forward[(antenna * antennas) + antenna], white);
        for (var other = 0; other < antenna && !IsDiagonal; other++)
        {
            IqMath.AddScaled(samples[other].Slice(first, white.Length), forward[(antenna * antennas) + other], white);
        }
    }

    /// <summary>Whitens the first so many samples of every antenna in place.</summary>
    public void Apply(IqBuffer samples, int count)
    {
        for (var antenna = antennas - 1; antenna >= 0; antenna--)
        {
            Apply(samples, 0, antenna, samples[antenna][..count]);
        }
    }

    /// <summary>Undoes the whitening in place. The span holds an equal run for each antenna in turn.</summary>
    public void Undo(Span<Iq> runs)
    {
        var length = runs.Length / antennas;
        for (var antenna = antennas - 1; antenna >= 0; antenna--)
        {
            var run = runs.Slice(antenna * length, length);
            IqMath.Scale(run, backward[(antenna * antennas) + antenna], run);
            for (var other = 0; other < antenna && !IsDiagonal; other++)
            {
                IqMath.AddScaled(runs.Slice(other * length, length), backward[(antenna * antennas) + other], run);
            }
        }
    }

    /// <summary>The same for one value on each antenna.</summary>
    public void UndoVector(Span<Iq> vector)
    {
        for (var antenna = antennas - 1; antenna >= 0; antenna--)
        {
            var sum = default(Iq);
            for (var other = IsDiagonal ? antenna : 0; other <= antenna; other++)
            {
                sum += backward[(antenna * antennas) + other] * vector[other];
            }

            vector[antenna] = sum;
        }
    }

    /// <summary>The sum of one antenna's squared correlation coefficients with the others, on average.</summary>
    private double Correlation(MatrixView covariance)
    {
        var sum = 0.0;
        for (var row = 1; row < antennas; row++)
        {
            for (var column = 0; column < row; column++)
            {
                var entry = covariance[row, column];
                var square = (entry.Real * entry.Real) + (entry.Imaginary * entry.Imaginary);
                sum += square / (covariance.Re(row, row) * covariance.Re(column, column));
            }
        }

        return 2 * sum / antennas;
    }

    private bool TrySetDiagonal(MatrixView covariance, double samples)
    {
        var mean = covariance.Trace() / antennas;
        var areEqual = true;
        for (var antenna = 0; antenna < antennas; antenna++)
        {
            areEqual &= Math.Abs((covariance.Re(antenna, antenna) / mean) - 1) < EqualSigmas / Math.Sqrt(samples);
        }

        for (var antenna = 0; antenna < antennas; antenna++)
        {
            var amplitude = (float)Math.Sqrt(areEqual ? mean : covariance.Re(antenna, antenna));
            if (!float.IsNormal(amplitude))
            {
                return false;
            }

            forward[(antenna * antennas) + antenna] = new(1 / amplitude, 0);
            backward[(antenna * antennas) + antenna] = new(amplitude, 0);
        }

        return true;
    }

    private bool TrySetFull(ComplexMatrix covariance, double samples)
    {
        if (!(samples > antennas) || !cholesky.TryFactor(covariance))
        {
            return false;
        }

        // E[R̂⁻¹] = R⁻¹·S/(S − N).
        var scale = Math.Sqrt(1 - (antennas / samples));
        cholesky.Whiten(identity, solved);
        for (var row = 0; row < antennas; row++)
        {
            for (var column = 0; column <= row; column++)
            {
                forward[(row * antennas) + column] = (Iq)(solved.View[row, column] * scale);
                backward[(row * antennas) + column] = (Iq)(Complex.Conjugate(cholesky.Upper[column, row]) / scale);
            }
        }

        return true;
    }
}
