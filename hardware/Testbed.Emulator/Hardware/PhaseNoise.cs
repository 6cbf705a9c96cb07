using System.Numerics;
using Testbed.Dsp;

namespace Testbed.Emulator.Hardware;

/// <summary>
/// An LO's jitter as a pure function of the sample number: independent phases about 64 µs apart, joined by straight lines.
/// </summary>
internal sealed class PhaseNoise(double rmsDegrees, long seed)
{
    private const double KnotSeconds = 64e-6;

    // Between its knots, a straight line has two thirds of their variance.
    private readonly double knotTurns = rmsDegrees / 360 * Math.Sqrt(1.5);
    private readonly SeededRandom random = new(0);

    public bool IsSilent => rmsDegrees == 0;

    public void Fill(Span<Iq> phasors, long firstSample, double rateHz)
    {
        var shift = BitOperations.Log2((uint)Math.Max(16, KnotSeconds * rateHz * Math.Sqrt(2)));
        var spacing = 1 << shift;
        var knot = firstSample >> shift;
        var left = Knot(knot);
        var offset = (int)(firstSample & (spacing - 1));
        for (var at = 0; at < phasors.Length; offset = 0)
        {
            var right = Knot(++knot);
            var slope = (right - left) * (1f / spacing);
            for (var end = Math.Min(phasors.Length, at + spacing - offset); at < end; at++)
            {
                phasors[at] = left + (slope * offset++);
            }

            left = right;
        }
    }

    private Iq Knot(long index)
    {
        random.Restart(seed, "lo", index);
        return Iq.FromTurns(knotTurns * random.NextGaussian());
    }
}
