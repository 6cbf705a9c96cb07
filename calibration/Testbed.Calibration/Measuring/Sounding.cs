using System.Numerics;
using Testbed.Air.Acquisition;
using Testbed.Air.Frames;
using Testbed.Dsp;

namespace Testbed.Calibration.Measuring;

/// <summary>One antenna's turn in a sounding, at a level against the sounding's power.</summary>
internal readonly record struct Slot(int Antenna, double LevelDb = 0);

/// <summary>
/// The burst that every measurement sends: a preamble, then cycles of slots. A slot is one chirp symbol sent four times, a quarter
/// turn further each time. Its image turns the other way and LO leakage does not turn, so a receiver can tell the three apart.
/// </summary>
internal sealed class Sounding
{
    public const int Repeats = 4;

    private const int BinsBesideCarrier = 2;

    /// <summary>So many bins stand for the channel at the carrier.</summary>
    public const int CarrierBins = (2 * BinsBesideCarrier) + 1;
    private readonly Iq[] symbol;

    /// <param name="frame">The experiment's frame, whose band and prefix are covered.</param>
    /// <param name="slots">What each cycle holds.</param>
    /// <param name="samples">About how long it should be.</param>
    /// <param name="powerDbfs">Of the preamble, and of a slot at 0 dB.</param>
    public Sounding(FrameOptions frame, IEnumerable<Slot> slots, int samples, double powerDbfs)
    {
        Slots = [.. slots];
        Amplitude = Decibels.ToAmplitude(powerDbfs);
        PowerDbfs = powerDbfs;
        Prefix = Math.Clamp(2 * frame.PrefixSamples, 32, 512);
        Period = (int)BitOperations.RoundUpToPowerOf2((uint)(8 * Prefix));
        HighestBin = (int)(Period * Math.Min(0.41, frame.ActiveSubcarriers / 2.0 / frame.FftSize));
        Cycles = 2 * Math.Max(1, samples / (2 * Slots.Count * SlotSamples));
        Tones = [.. Enumerable.Range(-HighestBin, Bins).Select(bin => Iq.FromTurns(bin * bin / 2.0 / Bins))];
        symbol = new Iq[SymbolSamples];
        var body = symbol.AsSpan(Prefix);
        for (var bin = 0; bin < Bins; bin++)
        {
            body[(bin - HighestBin) & (Period - 1)] = Tones[bin] * (float)(Amplitude / Math.Sqrt(Bins));
        }

        new Fft(Period).Inverse(body, body);
        body[^Prefix..].CopyTo(symbol);
    }

    public IReadOnlyList<Slot> Slots { get; }

    public double PowerDbfs { get; }

    public double Amplitude { get; }

    public int Prefix { get; }

    public int Period { get; }

    public int HighestBin { get; }

    /// <summary>Always even, so that the even and the odd cycles give two independent estimates.</summary>
    public int Cycles { get; }

    /// <summary>The symbol's unit phasor in each bin, from the lowest.</summary>
    public Iq[] Tones { get; }

    /// <summary>With its prefix.</summary>
    public ReadOnlySpan<Iq> Symbol => symbol;

    public int Bins => (2 * HighestBin) + 1;

    public int SymbolSamples => Prefix + Period;

    public int SlotSamples => Repeats * SymbolSamples;

    public int TrainingSamples => Cycles * Slots.Count * SlotSamples;

    public int BurstSamples => Preamble.BurstSamples + TrainingSamples + Prefix;

    /// <summary>From the start of the burst to the middle of its training: the moment that all results refer to.</summary>
    public int MiddleSamples => Preamble.BurstSamples + (TrainingSamples / 2);

    public static IEnumerable<Slot> Each(int antennas) => Enumerable.Range(0, antennas).Select(antenna => new Slot(antenna));

    /// <summary>The sum of a response over the <see cref="CarrierBins"/> in its middle.</summary>
    public static Complex SumNearCarrier(ReadOnlySpan<Iq> bins)
    {
        var sum = Complex.Zero;
        foreach (var bin in bins.Slice((bins.Length / 2) - BinsBesideCarrier, CarrierBins))
        {
            sum += bin;
        }

        return sum;
    }

    /// <summary>A bin's frequency in cycles per sample.</summary>
    public double Frequency(int bin) => (double)(bin - HighestBin) / Period;

    public IqBuffer Build(int antennas, Preamble preamble, int preambleAntenna)
    {
        var burst = new IqBuffer(antennas, BurstSamples);
        preamble.Build(burst, preambleAntenna, PowerDbfs);
        for (var index = 0; index < Cycles * Slots.Count * Repeats; index++)
        {
            var slot = Slots[index / Repeats % Slots.Count];
            var weight = Iq.FromTurns((double)(index % Repeats) / Repeats) * (float)Decibels.ToAmplitude(slot.LevelDb);
            IqMath.Scale(symbol, weight, burst[slot.Antenna][(Preamble.BurstSamples + (index * SymbolSamples))..]);
        }

        return burst;
    }
}
