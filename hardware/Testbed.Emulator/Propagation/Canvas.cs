using Testbed.Dsp.Simd;
using Testbed.Emulator.Timing;

namespace Testbed.Emulator.Propagation;

/// <summary>One block of a receiver's input, which links add their signals to, and the working space that they share.</summary>
internal sealed class Canvas(int channels, int blockSamples, int margin)
{
    private readonly IqBuffer sum = new(channels, blockSamples + (2 * margin));
    private AlignedSamples window = new(0);
    private AlignedSamples signals = new(0);

    public int Length => sum.Length;

    /// <summary>The air time of the first sample, margin included.</summary>
    public double From { get; private set; }

    public double Until { get; private set; }

    /// <summary>The air time of the block's own first sample, which is exactly the <see cref="BlockUntil"/> of the one before.</summary>
    public double BlockFrom { get; private set; }

    public double BlockUntil { get; private set; }

    public double RateHz { get; private set; }

    /// <summary>The frequency that lies at zero.</summary>
    public double TunedHz { get; private set; }

    public bool IsPainted { get; private set; }

    /// <summary>Runs from 0 at the block's start to 1 at its end, twice over for I and Q.</summary>
    public float[] Ramp { get; } =
        [.. Enumerable.Range(0, 2 * (blockSamples + (2 * margin))).Select(i => (float)((i / 2) - margin) / blockSamples)];

    public Iq[] Carrier { get; } = new Iq[blockSamples + (2 * margin)];

    public void Start(SampleClock clock, long first, double tunedHz)
    {
        From = clock.AirSeconds(first - margin);
        Until = clock.AirSeconds(first + blockSamples + margin);
        BlockFrom = clock.AirSeconds(first);
        BlockUntil = clock.AirSeconds(first + blockSamples);
        RateHz = clock.RateHz;
        TunedHz = tunedHz;
        IsPainted = false;
    }

    public Span<Iq> Row(int index)
    {
        if (!IsPainted)
        {
            sum.All.Clear();
            IsPainted = true;
        }

        return sum[index];
    }

    /// <summary>Room for a transmitter's samples.</summary>
    public Span<Iq> Window(int samples) => Room(ref window, samples);

    /// <summary>Room for that many signals, each of <see cref="Length"/>.</summary>
    public Span<Iq> Signals(int count) => Room(ref signals, count * Length);

    private static Span<Iq> Room(ref AlignedSamples space, int samples)
    {
        if (space.Length < samples)
        {
            space = new(samples + 64);
        }

        return space.Span[..samples];
    }
}
