using Testbed.Emulator.Timing;

namespace Testbed.Emulator.Propagation;

/// <summary>A run of samples as they leave a device's antennas. Only its <see cref="Tape"/> changes it, under its lock.</summary>
internal sealed class Burst(int channels)
{
    public SampleClock Clock { get; set; }

    /// <summary>The first sample's number on <see cref="Clock"/>.</summary>
    public long Start { get; set; }

    public long Length { get; set; }

    /// <summary>The samples that have been let out; the rest wait in a part-filled packet.</summary>
    public long Released { get; set; }

    /// <summary>Where the <see cref="Held"/> carrier that follows the samples stops, counted from the start.</summary>
    public long HeldUntil { get; set; }

    /// <summary>Negative unless the burst is a frame.</summary>
    public long Frame { get; set; }

    public bool IsOpen { get; set; }

    public double StartSeconds { get; set; }

    public double[] FrequenciesHz { get; } = new double[channels];

    public Iq[] Held { get; } = new Iq[channels];

    /// <summary>Page by page, then channel by channel, from page <see cref="FirstPage"/>. A page of zeros is null.</summary>
    public List<Iq[]?> Pages { get; } = [];

    public long FirstPage { get; set; }

    public long End => Start + Length;

    public double EndSeconds => Clock.AirSeconds(End);

    /// <summary>The last moment of emission, near enough to decide what overlaps.</summary>
    public double SilentFromSeconds => StartSeconds + (Math.Max(Length, HeldUntil) / Clock.RateHz * 1.001);
}

/// <summary>What a listener needs of a burst, copied so that it holds no lock.</summary>
internal readonly record struct BurstView(long Number, SampleClock Clock, long Start, long Length, long Frame);
