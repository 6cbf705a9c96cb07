using System.Numerics.Tensors;
using Testbed.Air.Frames;
using Testbed.Dsp;
using Testbed.Radio.Pipeline;

namespace Testbed.Air.Acquisition;

/// <summary>Where a preamble arrived, in samples after the time aimed at, and its carrier offset.</summary>
internal readonly record struct Arrival(double DelaySamples, double CfoHz);

/// <summary>Looks for one preamble in a window of time, on each device of the array.</summary>
internal sealed class PreambleSearch
{
    private const int BlockSamples = 8 * Preamble.ChirpSamples;
    private const int Hop = BlockSamples - Preamble.ChirpSamples;
    private const int Separation = Preamble.FallingStart - Preamble.GuardSamples;
    private const int MostShift = Preamble.ChirpSamples / 4;
    private const int Paths = 16;
    private const int Margin = MostShift + Paths + 2;
    private readonly Preamble preamble;
    private readonly double sampleRateHz;
    private readonly IReadOnlyList<int> deviceChannels;
    private readonly int reach;
    private readonly Fft fft = new(BlockSamples);
    private readonly Iq[][] filters;
    private readonly IqBuffer fresh;
    private readonly IqBuffer blocks;
    private readonly Iq[] spectrum = new Iq[BlockSamples];
    private readonly Iq[] filtered = new Iq[BlockSamples];
    private readonly float[][][] profiles;

    public PreambleSearch(FramePlan plan, Preamble preamble, IReadOnlyList<int> deviceChannels, double searchSeconds)
    {
        (this.preamble, this.deviceChannels, sampleRateHz) = (preamble, deviceChannels, plan.SampleRateHz);
        reach = (int)(searchSeconds * sampleRateHz) + (2 * Margin);
        WindowSamples = (2 * reach) + Preamble.BurstSamples;
        filters = [MatchedFilter(preamble.Rising), MatchedFilter(preamble.Falling)];
        fresh = new(plan.ReceiveAntennas, Hop);
        blocks = new(plan.ReceiveAntennas, BlockSamples);
        profiles = [.. deviceChannels.Select(_ => new[] { new float[WindowSamples], new float[WindowSamples] })];
    }

    /// <summary>How much time one search takes up.</summary>
    public int WindowSamples { get; }

    /// <summary>How far into the window the preamble should be aimed.</summary>
    public int AimSamples => reach;

    /// <summary>Correlates the window that opens at <paramref name="start"/>. False if samples were lost.</summary>
    public bool Listen(ISampleSource source, long start)
    {
        var whole = true;
        blocks.All.Clear();
        for (var at = 0; at < WindowSamples; at += Hop)
        {
            var count = Math.Min(Hop, WindowSamples - at);
            fresh.All.Clear();
            whole &= source.Read(start + at, count, fresh);
            for (int device = 0, channel = 0; device < profiles.Length; device++)
            {
                Array.ForEach(profiles[device], profile => profile.AsSpan(at, count).Clear());
                for (var end = channel + deviceChannels[device]; channel < end; channel++)
                {
                    Correlate(channel, profiles[device], at, count);
                }
            }
        }

        return whole;
    }

    /// <summary>The preamble as one device heard it in the last window.</summary>
    public Arrival? Find(int device) => Find(profiles[device][0], profiles[device][1], deviceChannels[device]);

    /// <summary>The preamble as the whole array heard it, once its devices are aligned. Uses up the last window.</summary>
    public Arrival? FindOnArray()
    {
        foreach (var other in profiles.Skip(1))
        {
            TensorPrimitives.Add(profiles[0][0], other[0], profiles[0][0]);
            TensorPrimitives.Add(profiles[0][1], other[1], profiles[0][1]);
        }

        return Find(profiles[0][0], profiles[0][1], deviceChannels.Sum());
    }

    private static bool StandsOut(float[] profile, int peak, int antennas)
    {
        // Noise alone gives a gamma variable with one degree per antenna; this passes it far less than once in a window.
        var floor = TensorPrimitives.Sum<float>(profile.AsSpan(peak - MostShift, 2 * MostShift)) / (2 * MostShift);
        return profile[peak] > floor * (1 + (((6 * Math.Sqrt(antennas)) + 12) / antennas));
    }

    private Iq[] MatchedFilter(Iq[] chirp)
    {
        var filter = new Iq[BlockSamples];
        chirp.Reverse().Select(sample => sample.Conjugate()).ToArray().CopyTo(filter, 0);
        fft.Forward(filter, filter);
        return filter;
    }

    // Overlap-save. Entry n of a profile is the correlation power of a chirp whose last sample is n.
    private void Correlate(int channel, float[][] profile, int at, int count)
    {
        var block = blocks[channel];
        block[Hop..].CopyTo(block);
        fresh[channel].CopyTo(block[Preamble.ChirpSamples..]);
        var power = IqMath.Energy(block) / (count + (at == 0 ? 0 : Preamble.ChirpSamples));
        if (!double.IsNormal(power))
        {
            return;
        }

        fft.Forward(block, spectrum);
        IqMath.Scale(spectrum, new((float)(1 / Math.Sqrt(power) / BlockSamples), 0), spectrum);
        for (var chirp = 0; chirp < filters.Length; chirp++)
        {
            IqMath.Multiply(spectrum, filters[chirp], filtered);
            fft.Inverse(filtered, filtered);
            IqMath.AddPower(filtered.AsSpan(Preamble.ChirpSamples, count), profile[chirp].AsSpan(at));
        }
    }

    private Arrival? Find(float[] rising, float[] falling, int antennas)
    {
        var first = Preamble.ChirpSamples + Margin;
        var peak = first + TensorPrimitives.IndexOfMax<float>(rising.AsSpan(first..(WindowSamples - Separation - (2 * Margin))));
        if (!StandsOut(rising, peak, antennas))
        {
            return null;
        }

        // Both profiles show the same paths, so they are compared whole: two peaks alone might be different paths.
        double Match(int shift) => TensorPrimitives.Dot<float>(
            rising.AsSpan(peak - Paths, (2 * Paths) + 1), falling.AsSpan(peak + Separation + shift - Paths, (2 * Paths) + 1));
        var best = Enumerable.Range(-MostShift, (2 * MostShift) + 1).MaxBy(Match);
        var twin = peak + Separation + best;
        if (!StandsOut(falling, twin - 1 + TensorPrimitives.IndexOfMax<float>(falling.AsSpan(twin - 1, 3)), antennas))
        {
            return null;
        }

        var shiftSamples = best + Peak.Offset(Match(best - 1), Match(best), Match(best + 1));
        var risingEnd = peak + Peak.Offset(rising[peak - 1], rising[peak], rising[peak + 1]);
        var aimedEnd = reach + Preamble.GuardSamples + Preamble.ChirpSamples - 1;
        return new(risingEnd + (shiftSamples / 2) - aimedEnd, shiftSamples / 2 * preamble.Slope * sampleRateHz);
    }
}
