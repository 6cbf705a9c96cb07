using System.Numerics;
using Testbed.Dsp;

namespace Testbed.Calibration.Measuring;

/// <summary>
/// A received sounding, taken apart for each antenna, cycle and slot. A flat channel h gives h × the sent amplitude in every bin
/// of the signal. Every part is multiplied by its <see cref="Weights"/>, so sums over cycles leave out what bursts have hit.
/// </summary>
internal sealed class Components
{
    private readonly Sounding sounding;
    private readonly IqBuffer[] spectra;
    private readonly IqBuffer carriers;

    /// <param name="sounding">What was sent.</param>
    /// <param name="samples">What came.</param>
    /// <param name="first">Where its training starts.</param>
    /// <param name="turnsPerSample">The carrier offset to take out.</param>
    /// <param name="mirrorOf">
    /// Where given, takes its weights and the samples' conjugate, in which a receiver's image lies where the signal was.
    /// </param>
    public Components(Sounding sounding, IqBuffer samples, int first, double turnsPerSample, Components? mirrorOf = null)
    {
        this.sounding = sounding;
        var slots = sounding.Cycles * sounding.Slots.Count;
        var period = sounding.Period;
        var lower = sounding.HighestBin;
        spectra = [.. Enumerable.Range(0, 3).Select(_ => new IqBuffer(samples.Channels, slots * sounding.Bins))];
        carriers = new(samples.Channels, slots);
        var fft = new Fft(period);
        var slot = new Iq[sounding.SlotSamples];
        var sum = new Iq[period];
        Iq[][] references = [Reference(tone => tone.Conjugate()), Reference(tone => tone), Reference(tone => tone.Conjugate())];
        for (var at = 0; at < samples.Channels * slots; at++)
        {
            var (antenna, index) = Math.DivRem(at, slots);
            samples[antenna].Slice(first + (index * slot.Length), slot.Length).CopyTo(slot);
            for (var n = 0; mirrorOf is not null && n < slot.Length; n++)
            {
                slot[n] = slot[n].Conjugate();
            }

            IqMath.Rotate(slot, -turnsPerSample * ((index * slot.Length) - (sounding.TrainingSamples / 2)), -turnsPerSample);
            Combine(slot, 0, sum);
            fft.Forward(sum, sum);
            carriers[antenna][index] = sum[0] * (1f / period);
            for (var part = 0; part < spectra.Length; part++)
            {
                Combine(slot, part switch { 0 => 1, 1 => -1, _ => 2 }, sum);
                fft.Forward(sum, sum);
                var bins = spectra[part][antenna].Slice(index * sounding.Bins, sounding.Bins);
                IqMath.Multiply(sum.AsSpan(period - lower), references[part], bins);
                IqMath.Multiply(sum.AsSpan(0, lower + 1), references[part].AsSpan(lower), bins[lower..]);
            }
        }

        Weights = mirrorOf?.Weights ?? new(sounding, samples.Channels, this);
        ApplyWeights();
    }

    public CycleWeights Weights { get; }

    public ReadOnlySpan<Iq> Signal(int antenna, int cycle, int slot) => Part(0, antenna, cycle, slot);

    /// <summary>The transmitter's image: the signal times its image factor.</summary>
    public ReadOnlySpan<Iq> Image(int antenna, int cycle, int slot) => Part(1, antenna, cycle, slot);

    /// <summary>A part that nothing is sent in, and that so has the same noise as the signal and no more.</summary>
    public ReadOnlySpan<Iq> Noise(int antenna, int cycle, int slot) => Part(2, antenna, cycle, slot);

    /// <summary>The transmitter's LO leakage, through the channel.</summary>
    public Complex Carrier(int antenna, int cycle, int slot) => carriers[antenna][(cycle * sounding.Slots.Count) + slot];

    private void ApplyWeights()
    {
        for (var index = 0; index < carriers.Length; index++)
        {
            var (cycle, slot) = Math.DivRem(index, sounding.Slots.Count);
            var weight = Weights[cycle, slot];
            for (var antenna = 0; antenna < carriers.Channels && weight < 1; antenna++)
            {
                carriers[antenna][index] *= weight;
                for (var part = 0; part < spectra.Length; part++)
                {
                    IqMath.Scale(Part(part, antenna, cycle, slot), new(weight, 0), Part(part, antenna, cycle, slot));
                }
            }
        }
    }

    private Span<Iq> Part(int part, int antenna, int cycle, int slot) =>
        spectra[part][antenna].Slice(((cycle * sounding.Slots.Count) + slot) * sounding.Bins, sounding.Bins);

    // The window opens mid-prefix, which looks like a delay.
    private Iq[] Reference(Func<Iq, Iq> undo) => [.. sounding.Tones.Select((tone, bin) =>
        undo(tone) * Iq.FromTurns(sounding.Frequency(bin) * sounding.Prefix / 2) * (MathF.Sqrt(sounding.Bins) / sounding.Period))];

    /// <summary>What turns by so many quarters from each repeat to the next.</summary>
    private void Combine(Iq[] slot, int quarters, Iq[] sum)
    {
        Array.Clear(sum);
        for (var repeat = 0; repeat < Sounding.Repeats; repeat++)
        {
            var window = slot.AsSpan((repeat * sounding.SymbolSamples) + (sounding.Prefix / 2), sum.Length);
            IqMath.AddScaled(window, Iq.FromTurns((double)-quarters * repeat / Sounding.Repeats) * (1f / Sounding.Repeats), sum);
        }
    }
}
