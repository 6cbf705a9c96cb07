using System.Numerics;
using Testbed.Dsp;

namespace Testbed.Air.Interference;

/// <summary>
/// Fits a carrier to a run of samples, and subtracts it. Each block of the run is weighted by the inverse of what else is in
/// it, so that neither a burst nor a strong user spoils the fit.
/// </summary>
internal sealed class ToneFit(int antennas, int blockSamples, int maxBlocks)
{
    /// <summary>The fitted power over its error. Noise alone gives 1 on average.</summary>
    private const double MinSignificance = 4;

    // A carrier is steady if its blocks stray from the fit by no more than so many times the noise, and this share of its power.
    private const double MaxNoiseScatter = 3;
    private const double MaxStrayShare = 0.25;

    /// <summary>Single precision cannot resolve a smaller share of a block's power.</summary>
    private const double Resolution = 1e-6;

    private readonly Iq[] carrier = new Iq[maxBlocks * blockSamples];
    private readonly Iq[] amplitudes = new Iq[maxBlocks * antennas];
    private readonly double[] weights = new double[maxBlocks];

    /// <summary>Subtracts the tone from the first so many blocks, if it is there throughout.</summary>
    /// <param name="tone">Receives the fit.</param>
    /// <param name="samples">Every antenna's run.</param>
    /// <param name="blocks">Its length.</param>
    /// <param name="refines">Whether to correct the tone's frequency first.</param>
    public void Subtract(TrackedTone tone, IqBuffer samples, int blocks, bool refines)
    {
        var fit = Fit(tone, samples, blocks);
        if (fit is { IsSteady: true, IsSignificant: true } && refines && blocks > 1)
        {
            Refine(tone, blocks);
            fit = Fit(tone, samples, blocks);
        }

        if (fit.IsSteady && (fit.IsSignificant || tone.IsInThisFrame))
        {
            Add(tone, samples, blocks, -1);
        }
        else
        {
            tone.Power = 0;
            Array.Clear(tone.Amplitudes);
        }
    }

    /// <summary>Puts back what <see cref="Subtract"/> took.</summary>
    public void Restore(TrackedTone tone, IqBuffer samples, int blocks)
    {
        SetCarrier(tone, blocks);
        Add(tone, samples, blocks, 1);
    }

    private void SetCarrier(TrackedTone tone, int blocks)
    {
        var run = carrier.AsSpan(0, blocks * blockSamples);
        run.Fill(new(1, 0));
        IqMath.Rotate(run, 0, tone.Frequency);
    }

    private void Add(TrackedTone tone, IqBuffer samples, int blocks, float sign)
    {
        for (var antenna = 0; antenna < antennas; antenna++)
        {
            IqMath.AddScaled(carrier.AsSpan(0, blocks * blockSamples), tone.Amplitudes[antenna] * sign, samples[antenna]);
        }
    }

    private (bool IsSteady, bool IsSignificant) Fit(TrackedTone tone, IqBuffer samples, int blocks)
    {
        SetCarrier(tone, blocks);
        var totalWeight = 0.0;
        for (var block = 0; block < blocks; block++)
        {
            totalWeight += MeasureBlock(samples, block);
        }

        var power = 0.0;
        var scatter = 0.0;
        for (var antenna = 0; antenna < antennas; antenna++)
        {
            var mean = default(Iq);
            for (var block = 0; block < blocks; block++)
            {
                mean += amplitudes[(block * antennas) + antenna] * (float)(weights[block] / totalWeight);
            }

            for (var block = 0; block < blocks; block++)
            {
                scatter += weights[block] * (amplitudes[(block * antennas) + antenna] - mean).Power;
            }

            tone.Amplitudes[antenna] = mean;
            power += mean.Power;
        }

        tone.Power = power / antennas;
        var significance = power * totalWeight;
        return (scatter < (MaxNoiseScatter * blocks) + (MaxStrayShare * significance), significance > MinSignificance);
    }

    /// <summary>Sets a block's amplitude on each antenna, and returns its weight: the inverse of their summed error variance.</summary>
    private double MeasureBlock(IqBuffer samples, int block)
    {
        var reference = carrier.AsSpan(block * blockSamples, blockSamples);
        var total = 0.0;
        var fitted = 0.0;
        for (var antenna = 0; antenna < antennas; antenna++)
        {
            var received = samples[antenna].Slice(block * blockSamples, blockSamples);
            var amplitude = IqMath.Correlate(received, reference) * (1f / blockSamples);
            amplitudes[(block * antennas) + antenna] = amplitude;
            total += IqMath.Energy(received) / blockSamples;
            fitted += amplitude.Power;
        }

        weights[block] = blockSamples / Math.Max(total - fitted, Resolution * total);
        return weights[block];
    }

    /// <summary>Measures the frequency error as the weighted slope of the blocks' phases.</summary>
    private void Refine(TrackedTone tone, int blocks)
    {
        var totalWeight = 0.0;
        var centre = 0.0;
        for (var block = 0; block < blocks; block++)
        {
            totalWeight += weights[block];
            centre += weights[block] * block;
        }

        centre /= totalWeight;
        var moment = 0.0;
        var spread = 0.0;
        for (var block = 0; block < blocks; block++)
        {
            Complex turn = IqMath.Correlate(amplitudes.AsSpan(block * antennas, antennas), tone.Amplitudes);
            moment += weights[block] * (block - centre) * turn.Imaginary;
            spread += weights[block] * (block - centre) * (block - centre) * tone.Power * antennas;
        }

        var cyclesPerRadian = 1 / (Math.Tau * blockSamples);
        tone.Correct(moment / spread * cyclesPerRadian, cyclesPerRadian * cyclesPerRadian / (2 * spread));
    }
}
