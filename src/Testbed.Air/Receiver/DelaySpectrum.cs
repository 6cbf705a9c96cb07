using System.Numerics.Tensors;

namespace Testbed.Air.Receiver;

/// <summary>A peak of a <see cref="DelaySpectrum"/>.</summary>
internal readonly record struct DelayPeak(double DelaySamples, float Height);

/// <summary>
/// Power against delay in half-sample steps, summed over links and scaled so that noise gives 1 per link.
/// Delays are counted from where a well-timed user belongs, and wrap at the FFT size.
/// </summary>
internal sealed class DelaySpectrum(int fftSize, int expectedSamples)
{
    private const int Oversampling = 2;

    /// <summary>One path's main lobe reaches so many steps to either side.</summary>
    private const int LobeSteps = 3;

    /// <summary>A signal that is not the pilots, even through a single link, has no peak this far above its own floor.</summary>
    private const double MinPeakOverFloor = 16;

    /// <summary>A floor below this many times the noise holds no other signal.</summary>
    private const double QuietFloor = 2;

    private readonly float[] power = new float[Oversampling * fftSize];

    public double Mean => TensorPrimitives.Sum<float>(power) / power.Length;

    public int Links { get; private set; }

    /// <summary>A height that noise practically never reaches at any delay.</summary>
    public double SureHeight => (1.2 * Links) + (5 * Math.Sqrt(Links)) + 10;

    /// <summary>A height that noise reaches about once in fifty frames, within a sample of one given delay.</summary>
    public double LikelyHeight => (1.05 * Links) + (2.5 * Math.Sqrt(Links)) + 2;

    /// <summary>The power above the noise at all delays.</summary>
    public double TotalPower => (Mean - Links) * power.Length;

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

    /// <summary>The strongest delay of all.</summary>
    public DelayPeak Strongest()
    {
        var step = Math.Max(0, power.AsSpan().IndexOf(TensorPrimitives.Max<float>(power))) - (Oversampling * expectedSamples);
        return PeakAt(step > power.Length / 2 ? step - power.Length : step);
    }

    /// <summary>The strongest delay within ±<paramref name="reachSamples"/>.</summary>
    public DelayPeak Strongest(int reachSamples)
    {
        var best = 0;
        var highest = Step(0);
        for (var step = -Oversampling * reachSamples; step <= Oversampling * reachSamples; step++)
        {
            if (Step(step) > highest)
            {
                best = step;
                highest = Step(step);
            }
        }

        return PeakAt(best);
    }

    public float At(double delaySamples) => Step(StepOf(delaySamples));

    /// <summary>The highest value within half a prefix of a delay, where an unshifted antenna's paths lie.</summary>
    public float HighestNear(double delaySamples)
    {
        var highest = 0f;
        var centre = StepOf(delaySamples);
        for (var step = -Oversampling * expectedSamples; step <= Oversampling * expectedSamples; step++)
        {
            highest = float.MaxNative(highest, Step(centre + step));
        }

        return highest;
    }

    /// <summary>Whether a peak of this height is more than noise, or than somebody else's signal, would give.</summary>
    public bool IsSignal(float height)
    {
        if (!(height > SureHeight))
        {
            return false;
        }

        // Most peaks clear even the mean by far, which spares the count.
        if (height > MinPeakOverFloor * Mean)
        {
            return true;
        }

        // The floor is the median, which lies below a level if most delays do.
        var highestFloor = Math.Max(QuietFloor * Links, height / MinPeakOverFloor);
        var below = 0;
        foreach (var value in power)
        {
            below += value < highestFloor ? 1 : 0;
        }

        return below > power.Length / 2;
    }

    /// <summary>The power above the noise within a sample and a half of a delay.</summary>
    public double PowerNear(double delaySamples)
    {
        var near = 0.0;
        var centre = StepOf(delaySamples);
        for (var step = -LobeSteps; step <= LobeSteps; step++)
        {
            near += Step(centre + step) - Links;
        }

        return near;
    }

    /// <summary>That power's share of the total.</summary>
    public double Concentration(double delaySamples)
    {
        var near = PowerNear(delaySamples);
        return near / Math.Max(near, TotalPower);
    }

    private static int StepOf(double delaySamples) => (int)Math.Round(Oversampling * delaySamples);

    private DelayPeak PeakAt(int step) => new((step + Peak.Offset(Step(step - 1), Step(step), Step(step + 1))) / Oversampling, Step(step));

    private float Step(int step) => power[(step + (Oversampling * expectedSamples)) & (power.Length - 1)];
}
