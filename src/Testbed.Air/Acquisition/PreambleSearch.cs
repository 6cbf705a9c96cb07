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

    /// <summary>How far the largest carrier offset moves the two peaks against each other.</summary>
    private const int MaxShift = Preamble.ChirpSamples / 4;

    /// <summary>The samples on either side of a peak that hold its echoes.</summary>
    private const int Paths = 16;

    private const int Margin = MaxShift + Paths + 2;

    // Noise alone gives a gamma variable with one degree for each antenna. It passes this at one sample in five million, and
    // both chirps must pass it.
    private const double PeakSigmas = 5;
    private const double PeakSkew = 9.5;

    // Where a burst has buried one chirp, the other would pair up with a chance peak at a wrong offset. So the lower peak must be
    // within this ratio of the higher, or sure by itself.
    private const double MaxHeightRatio = 3;
    private const double SureProminence = 3;

    private readonly Preamble preamble;
    private readonly double sampleRateHz;
    private readonly Fft fft = new(BlockSamples);
    private readonly Iq[] risingFilter;
    private readonly Iq[] fallingFilter;
    private readonly IqBuffer fresh;
    private readonly IqBuffer overlap;
    private readonly Iq[] spectrum = new Iq[BlockSamples];
    private readonly Iq[] filtered = new Iq[BlockSamples];
    private readonly Device[] devices;

    public PreambleSearch(FramePlan plan, Preamble preamble, IReadOnlyList<int> deviceChannels, double searchSeconds)
    {
        this.preamble = preamble;
        sampleRateHz = plan.SampleRateHz;
        AimSamples = (int)(searchSeconds * sampleRateHz) + (2 * Margin);
        WindowSamples = (2 * AimSamples) + Preamble.BurstSamples;
        risingFilter = MatchedFilter(preamble.Rising);
        fallingFilter = MatchedFilter(preamble.Falling);
        fresh = new(plan.ReceiveAntennas, Hop);
        overlap = new(plan.ReceiveAntennas, Preamble.ChirpSamples);
        var shared = deviceChannels.Distinct()
            .ToDictionary(count => count, count => (Block: new IqBuffer(count, BlockSamples), Filter: new SearchFilter(count, fft)));
        devices = [.. deviceChannels.Select(count =>
            new Device(shared[count].Block, shared[count].Filter, new float[WindowSamples], new float[WindowSamples]))];
    }

    /// <summary>How much time one search takes up.</summary>
    public int WindowSamples { get; }

    /// <summary>How far into the window the preamble should be aimed.</summary>
    public int AimSamples { get; }

    /// <summary>Correlates the window that opens at <paramref name="start"/>. False if samples were lost.</summary>
    public bool Listen(ISampleSource source, long start)
    {
        var whole = true;
        overlap.All.Clear();
        for (var at = 0; at < WindowSamples; at += Hop)
        {
            var count = Math.Min(Hop, WindowSamples - at);
            fresh.All.Clear();
            whole &= source.Read(start + at, count, fresh);
            var channel = 0;
            foreach (var device in devices)
            {
                Correlate(device, channel, at, count);
                channel += device.Block.Channels;
            }
        }

        return whole;
    }

    /// <summary>The preamble as one device heard it in the last window.</summary>
    public Arrival? Find(int device) => Find(devices[device].Rising, devices[device].Falling, devices[device].Block.Channels);

    /// <summary>The preamble as the whole array heard it, once its devices are aligned. Uses up the last window.</summary>
    public Arrival? FindOnArray()
    {
        var first = devices[0];
        foreach (var other in devices.Skip(1))
        {
            TensorPrimitives.Add(first.Rising, other.Rising, first.Rising);
            TensorPrimitives.Add(first.Falling, other.Falling, first.Falling);
        }

        return Find(first.Rising, first.Falling, fresh.Channels);
    }

    /// <summary>A peak's height over the least that is not noise.</summary>
    private static double Prominence(float[] profile, int peak, int antennas)
    {
        var floor = TensorPrimitives.Sum<float>(profile.AsSpan(peak - MaxShift, 2 * MaxShift)) / (2 * MaxShift);
        return profile[peak] / (floor * (1 + (((PeakSigmas * Math.Sqrt(antennas)) + PeakSkew) / antennas)));
    }

    private Iq[] MatchedFilter(Iq[] chirp)
    {
        var filter = new Iq[BlockSamples];
        for (var n = 0; n < chirp.Length; n++)
        {
            filter[n] = chirp[^(n + 1)].Conjugate() * (1f / BlockSamples);
        }

        fft.Forward(filter, filter);
        return filter;
    }

    // Overlap-save. Entry n of a profile is the correlation power of a chirp whose last sample is n.
    private void Correlate(Device device, int firstChannel, int at, int count)
    {
        var block = device.Block;
        for (var antenna = 0; antenna < block.Channels; antenna++)
        {
            overlap[firstChannel + antenna].CopyTo(block[antenna]);
            fresh[firstChannel + antenna].CopyTo(block[antenna][Preamble.ChirpSamples..]);
            block[antenna][Hop..].CopyTo(overlap[firstChannel + antenna]);
        }

        device.Filter.Apply(block, at == 0 ? Preamble.ChirpSamples : 0, Preamble.ChirpSamples + count);
        var rising = device.Rising.AsSpan(at, count);
        var falling = device.Falling.AsSpan(at, count);
        rising.Clear();
        falling.Clear();
        for (var antenna = 0; antenna < block.Channels; antenna++)
        {
            fft.Forward(block[antenna], spectrum);
            AddCorrelation(risingFilter, rising);
            AddCorrelation(fallingFilter, falling);
        }
    }

    private void AddCorrelation(Iq[] filter, Span<float> profile)
    {
        IqMath.Multiply(spectrum, filter, filtered);
        fft.Inverse(filtered, filtered);
        IqMath.AddPower(filtered.AsSpan(Preamble.ChirpSamples, profile.Length), profile);
    }

    private Arrival? Find(float[] rising, float[] falling, int antennas)
    {
        var first = Preamble.ChirpSamples + Margin;
        var peak = first + TensorPrimitives.IndexOfMax<float>(rising.AsSpan(first..(WindowSamples - Separation - (2 * Margin))));
        var risingProminence = Prominence(rising, peak, antennas);
        if (!(risingProminence > 1))
        {
            return null;
        }

        // Both profiles show the same paths, so they are compared whole: two peaks alone might be different paths.
        double Match(int shift) => TensorPrimitives.Dot<float>(
            rising.AsSpan(peak - Paths, (2 * Paths) + 1), falling.AsSpan(peak + Separation + shift - Paths, (2 * Paths) + 1));
        var best = Enumerable.Range(-MaxShift, (2 * MaxShift) + 1).MaxBy(Match);
        var twin = peak + Separation + best;
        var twinPeak = twin - 1 + TensorPrimitives.IndexOfMax<float>(falling.AsSpan(twin - 1, 3));
        var fallingProminence = Prominence(falling, twinPeak, antennas);
        var needed = Math.Clamp(Math.Max(risingProminence, fallingProminence) / MaxHeightRatio, 1, SureProminence);
        if (!(Math.Min(risingProminence, fallingProminence) > needed))
        {
            return null;
        }

        var shiftSamples = best + Peak.Offset(Match(best - 1), Match(best), Match(best + 1));
        var risingEnd = peak + Peak.Offset(rising[peak - 1], rising[peak], rising[peak + 1]);
        var aimedEnd = AimSamples + Preamble.GuardSamples + Preamble.ChirpSamples - 1;
        return new(risingEnd + (shiftSamples / 2) - aimedEnd, shiftSamples / 2 * preamble.Slope * sampleRateHz);
    }

    /// <summary>One device's working space, which devices of a size share, and its correlation powers with each chirp.</summary>
    private sealed record Device(IqBuffer Block, SearchFilter Filter, float[] Rising, float[] Falling);
}
