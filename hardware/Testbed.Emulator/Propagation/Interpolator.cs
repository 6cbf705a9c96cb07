using System.Numerics.Tensors;
using MathNet.Numerics;

namespace Testbed.Emulator.Propagation;

/// <summary>Band-limited interpolation with a Kaiser-windowed sinc: errors are below −62 dB up to 0.41 of the sample rate.</summary>
internal static class Interpolator
{
    /// <summary>The samples needed on each side of a position.</summary>
    public const int HalfWidth = 12;

    private const int Steps = 256;
    private const double Beta = 6.7;

    private static readonly float[] Pulse =
        [.. Enumerable.Range(0, (HalfWidth * Steps) + 2).Select(i => (float)Windowed((double)i / Steps))];

    // The taps for each step of a fractional position.
    private static readonly float[][] Phases =
        [.. Enumerable.Range(0, Steps + 1)
            .Select(
                phase => Enumerable.Range(1 - HalfWidth, 2 * HalfWidth).Select(tap => Pulse[Math.Abs((tap * Steps) - phase)]).ToArray())];

    /// <summary>y[n] = x(position + n). The length of y is a multiple of 32.</summary>
    public static void Shift(ReadOnlySpan<Iq> x, double position, Span<Iq> y)
    {
        var nearest = (int)Math.Round(position);
        if (Math.Abs(position - nearest) < 1e-5)
        {
            x.Slice(nearest, y.Length).CopyTo(y);
            return;
        }

        var first = (int)position - HalfWidth + 1;
        Span<float> taps = stackalloc float[2 * HalfWidth];
        var phase = (position - (int)position) * Steps;
        TensorPrimitives.Lerp<float>(Phases[(int)phase], Phases[(int)phase + 1], (float)(phase - (int)phase), taps);
        BlockKernels.Filter(x[first..], taps, y);
    }

    /// <summary>
    /// y[n] = x(position + n·step), for unequal sample rates. Above a step of 1 it filters first, and reaches that much
    /// further.
    /// </summary>
    public static void Resample(ReadOnlySpan<Iq> x, double position, double step, Span<Iq> y)
    {
        var stretch = Math.Max(1, step);
        for (var n = 0; n < y.Length; n++)
        {
            var centre = position + (n * step);
            var sum = default(Iq);
            for (var i = (int)(centre - (HalfWidth * stretch)) + 1; i < centre + (HalfWidth * stretch); i++)
            {
                sum += x[i] * At((i - centre) / stretch);
            }

            y[n] = sum * (float)(1 / stretch);
        }
    }

    private static float At(double offset)
    {
        var scaled = Math.Abs(offset) * Steps;
        var index = (int)scaled;
        return float.Lerp(Pulse[index], Pulse[index + 1], (float)(scaled - index));
    }

    private static double Windowed(double offset) => offset >= HalfWidth
        ? 0
        : Trig.Sinc(offset) * SpecialFunctions.BesselI0(Beta * Math.Sqrt(1 - (offset * offset / (HalfWidth * HalfWidth))))
            / SpecialFunctions.BesselI0(Beta);
}
