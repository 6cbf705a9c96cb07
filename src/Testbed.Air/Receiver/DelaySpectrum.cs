using System.Numerics.Tensors;

namespace Testbed.Air.Receiver;

/// <summary>
/// Power against delay in half-sample steps, summed over links and scaled so that noise gives 1 per link.
/// Delays are counted from where a well-timed user belongs, and wrap at the FFT size.
/// </summary>
internal sealed class DelaySpectrum(int fftSize, int expectedSamples)
{
    private const int Oversampling = 2;
    private readonly float[] power = new float[Oversampling * fftSize];
    private readonly float[] sorted = new float[Oversampling * fftSize];

    public double Mean => TensorPrimitives.Sum<float>(power) / power.Length;

    public int Links { get; private set; }

    /// <summary>A height that noise practically never reaches at any delay.</summary>
    public double SureHeight => (1.2 * Links) + (5 * Math.Sqrt(Links)) + 10;

    /// <summary>A height that noise reaches about once in fifty frames, within a sample of one given delay.</summary>
    public double LikelyHeight => (1.05 * Links) + (2.5 * Math.Sqrt(Links)) + 2;

    public void Clear()
    {
        Array.Clear(power);
        Links = 0;
    }

    public void Add(ReadOnlySpan<float> other, float scale, int links)
    {
        TensorPrimitives.MultiplyAdd(other, scale, power, power);
        Links += links;
    }

    /// <summary>The strongest delay within ±<paramref name="reachSamples"/>.</summary>
    public double Strongest(int reachSamples, out float height)
    {
        var best = 0;
        for (var step = -Oversampling * reachSamples; step <= Oversampling * reachSamples; step++)
        {
            best = Step(step) > Step(best) ? step : best;
        }

        height = Step(best);
        return (best + Peak.Offset(Step(best - 1), height, Step(best + 1))) / Oversampling;
    }

    public double Strongest(out float height) => Strongest(fftSize / 2, out height);

    public float At(double delaySamples) => Step((int)Math.Round(Oversampling * delaySamples));

    /// <summary>The highest value within half a prefix of a delay, where an unshifted antenna's paths lie.</summary>
    public float HighestNear(double delaySamples)
    {
        var (highest, centre) = (0f, (int)Math.Round(Oversampling * delaySamples));
        for (var step = -Oversampling * expectedSamples; step <= Oversampling * expectedSamples; step++)
        {
            highest = Math.Max(highest, Step(centre + step));
        }

        return highest;
    }

    /// <summary>Whether a peak of this height is more than noise, or than somebody else's signal, would give.</summary>
    public bool IsSignal(float height)
    {
        const double OneLink = 16;
        if (!(height > SureHeight))
        {
            return false;
        }

        // Most peaks clear even the mean by far, which spares the sort.
        if (height > OneLink * Mean)
        {
            return true;
        }

        power.CopyTo(sorted, 0);
        Array.Sort(sorted);
        var floor = sorted[sorted.Length / 2];
        return floor < 2 * Links || height > OneLink * floor;
    }

    /// <summary>The share of the power above the noise that lies within a sample and a half of a delay.</summary>
    public double Concentration(double delaySamples)
    {
        var (near, centre) = (0.0, (int)Math.Round(Oversampling * delaySamples));
        for (var step = -3; step <= 3; step++)
        {
            near += Step(centre + step) - Links;
        }

        return near / Math.Max(near, (Mean - Links) * power.Length);
    }

    private float Step(int step) => power[(step + (Oversampling * expectedSamples)) & (power.Length - 1)];
}
