using System.Numerics;
using Testbed.Dsp;

namespace Testbed.Emulator.Tests.Rig;

/// <summary>Test signals and plain scalar measurements of them. Frequencies are in cycles per sample.</summary>
internal static class Signals
{
    /// <summary>The amplitude of −18 dBFS, a user's default power.</summary>
    public static readonly double Nominal = Math.Pow(10, -18 / 20.0);

    public static IqBuffer Tone(int length, double frequency, int channel = 0, int channels = 2, double? amplitude = null)
    {
        var buffer = new IqBuffer(channels, length);
        for (var n = 0; n < length; n++)
        {
            buffer[channel][n] = Iq.FromTurns(frequency * n) * (float)(amplitude ?? Nominal);
        }

        return buffer;
    }

    public static IqBuffer Noise(int length, int channels = 2, ulong seed = 1)
    {
        var buffer = new IqBuffer(channels, length);
        new SeededRandom(seed).FillGaussian(buffer.All, (float)(Nominal / Math.Sqrt(channels)));
        return buffer;
    }

    /// <summary>The complex amplitude at a frequency, with its phase at sample 0, under a Hann window over [from, until).</summary>
    public static Complex Line(ReadOnlySpan<Iq> x, double frequency, int from = 200, int? until = null)
    {
        var (end, sum, weights) = (until ?? (x.Length - 20), Complex.Zero, 0.0);
        for (var n = from; n < end; n++)
        {
            var weight = Math.Pow(double.SinPi((n - from + 0.5) / (end - from)), 2);
            sum += weight * (Complex)x[n] * Complex.FromPolarCoordinates(1, -Math.Tau * frequency * n);
            weights += weight;
        }

        return sum / weights;
    }

    /// <summary>A tone's frequency, from its phase advance between the halves of a capture.</summary>
    public static double Frequency(ReadOnlySpan<Iq> x, double near)
    {
        var half = (x.Length - 240) / 2;
        return near + ((Line(x, near, 200 + half, 200 + (2 * half)) / Line(x, near, 200, 200 + half)).Phase / Math.Tau / half);
    }

    public static double Db(Complex amplitude) => 20 * Math.Log10(amplitude.Magnitude);

    public static double PowerDb(ReadOnlySpan<Iq> x) => 10 * Math.Log10(IqMath.Energy(x) / x.Length);

    /// <summary>The whole number of samples by which a capture lags what was sent.</summary>
    public static int Lag(ReadOnlySpan<Iq> captured, ReadOnlySpan<Iq> sent)
    {
        var (best, bestPower) = (0, 0f);
        for (var lag = 0; lag + sent.Length <= captured.Length; lag++)
        {
            var power = IqMath.Correlate(captured.Slice(lag, sent.Length), sent).Power;
            (best, bestPower) = power > bestPower ? (lag, power) : (best, bestPower);
        }

        return best;
    }

    public static void AssertClose(Complex expected, Complex actual, double tolerance) =>
        Assert.True((expected - actual).Magnitude <= tolerance, $"Expected {expected} within {tolerance}, but got {actual}.");
}
