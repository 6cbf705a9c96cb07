using Testbed.Air.Frames;
using Testbed.Mimo;
using Testbed.Mimo.Algebra;
using Testbed.Mimo.Estimation;

namespace Testbed.Air.Interference;

/// <summary>
/// Measures what is lost by taking the noise covariance N as constant over each tone. An interferer with echoes comes from
/// another direction on each subcarrier, and so fills all directions of a wide tone. A weak signal's SNR goes with tr N⁻¹.
/// </summary>
internal sealed class NoiseColour
{
    /// <summary>A covariance with fewer samples for each antenna has too wild an inverse to compare with.</summary>
    private const int MinSamplesPerAntenna = 3;

    /// <summary>Nor does it take fewer samples than this, on however small an array.</summary>
    private const int MinSamples = 16;

    private const double SureSigmas = 3;

    private readonly NoiseSample sample;
    private readonly int antennas;
    private readonly CovarianceAccumulator accumulator;
    private readonly IqBuffer cell;
    private readonly ComplexMatrix covariance;
    private readonly Cholesky cholesky;

    // Each antenna's power over the band. With it, the antennas' gains do not count.
    private readonly double[] powers;
    private readonly double surelyReachable;

    public NoiseColour(NoiseSample sample)
    {
        var plan = sample.Plan;
        this.sample = sample;
        antennas = plan.ReceiveAntennas;
        accumulator = new(antennas);
        cell = new(antennas, Math.Max(1, sample.Symbols));
        covariance = new(antennas, antennas);
        cholesky = new(antennas);
        var samples = SetCovariance(0, plan.ActiveSubcarriers);
        powers = [.. Enumerable.Range(0, antennas).Select(antenna => covariance[antenna, antenna].Real)];

        var width = (int)Math.Ceiling((double)FewestSamples / Math.Max(1, sample.Symbols));
        var finest = new ToneMap(plan, Math.Max(1, plan.ActiveSubcarriers / plan.Subbands / width));

        // Against coarser tones only the second-order term scatters: a chi-square variable with N² degrees for each tone.
        var deviation = Math.Sqrt(2.0 * finest.Count) / Math.Max(1, samples);
        surelyReachable = Sensitivity(finest) * (1 - (SureSigmas * deviation));
    }

    private int FewestSamples => Math.Max(MinSamples, MinSamplesPerAntenna * antennas);

    /// <summary>The share of the SNR that is surely lost with these tones, against the finest that the sample can show.</summary>
    public double Loss(ToneMap tones)
    {
        var loss = 1 - (Sensitivity(tones) / surelyReachable);
        return surelyReachable > 0 && loss > 0 ? loss : 0;
    }

    /// <summary>The mean of tr N⁻¹ over the subcarriers in use, without bias. NaN if no tone has enough samples.</summary>
    private double Sensitivity(ToneMap tones)
    {
        var sum = 0.0;
        var counted = 0L;
        for (var tone = 0; tone < tones.Count; tone++)
        {
            var samples = SetCovariance(tones.First(tone), tones.Width(tone));
            if (samples < FewestSamples || !cholesky.TryFactor(covariance))
            {
                continue;
            }

            // E[N̂⁻¹] = N⁻¹·S/(S − antennas).
            cholesky.Invert(covariance);
            for (var antenna = 0; antenna < antennas; antenna++)
            {
                sum += (samples - antennas) * powers[antenna] * covariance[antenna, antenna].Real;
            }

            counted += samples;
        }

        return sum / counted;
    }

    /// <summary>Returns the samples in it.</summary>
    private long SetCovariance(int first, int width)
    {
        accumulator.Reset();
        foreach (var subcarrier in Enumerable.Range(first, width).Where(sample.IsKept))
        {
            for (var antenna = 0; antenna < antennas; antenna++)
            {
                sample.Of(antenna, subcarrier).CopyTo(cell[antenna]);
            }

            accumulator.Add(cell.All, cell.Length, sample.Symbols);
        }

        accumulator.Mean(covariance);
        return accumulator.Count;
    }
}
