using System.Numerics;
using Testbed.Dsp;
using Testbed.Emulator.Propagation;
using Testbed.Emulator.Scenes;

namespace Testbed.Emulator.Interference;

/// <summary>
/// An interferer's Gaussian waveform, as a function of air time, so that devices with unrelated clocks hear the same one.
/// It is a sum of half-overlapping segments under a sine window, each with random phasors in the bins of its band.
/// </summary>
internal sealed class BandNoise(Interferer interferer, Scene scene)
{
    private const int SegmentSamples = 1024;
    private const int HopSamples = SegmentSamples / 2;

    private readonly Fft fft = new(SegmentSamples);
    private readonly SeededRandom random = new(0);
    private readonly Iq[] shape = new Iq[SegmentSamples];
    private readonly Iq[] filter = new Iq[SegmentSamples];
    private readonly Iq[] pathFilter = new Iq[SegmentSamples];
    private readonly Iq[] segment = new Iq[SegmentSamples];
    private readonly Iq[] window = new Iq[SegmentSamples];
    private (double TunedHz, double RateHz) shapedFor;

    /// <summary>Writes the canvas's stretch of the waveform, as it arrives over some paths.</summary>
    public void Fill(Canvas canvas, ReadOnlySpan<Complex> pathGains, Span<Iq> signal)
    {
        var position = canvas.From * canvas.RateHz;
        var first = (long)Math.Floor(position);
        var fraction = position - first;
        SetFilter(canvas, pathGains, fraction);
        SetWindow(fraction);
        signal.Clear();
        for (var index = (first / HopSamples) - 1; index * HopSamples < first + signal.Length; index++)
        {
            random.Restart(interferer.Seed, "segment", index);
            random.FillGaussian(segment);
            IqMath.Multiply(segment, filter, segment);
            fft.Inverse(segment, segment);
            IqMath.Multiply(segment, window, segment);

            var lead = (int)((index * HopSamples) - first);
            var part = segment.AsSpan(Math.Max(0, -lead));
            var target = signal[Math.Max(0, lead)..];
            IqMath.AddScaled(part[..Math.Min(part.Length, target.Length)], new(1, 0), target);
        }
    }

    /// <summary>The amplitude in each bin, with the paths' response and the fraction of a sample by which this clock is late.</summary>
    private void SetFilter(Canvas canvas, ReadOnlySpan<Complex> pathGains, double fraction)
    {
        if (shapedFor != (canvas.TunedHz, canvas.RateHz))
        {
            SetShape(canvas);
        }

        Array.Clear(filter);
        for (var path = 0; path < pathGains.Length; path++)
        {
            var delaySeconds = interferer.ToArray.Profile.DelaysSeconds[path];
            var tuningTurns = (interferer.FrequencyHz - canvas.TunedHz) * delaySeconds;
            var turnsPerBin = (fraction - (delaySeconds * canvas.RateHz)) / SegmentSamples;
            shape.CopyTo(pathFilter, 0);
            IqMath.Rotate(pathFilter.AsSpan(..HopSamples), tuningTurns, turnsPerBin);
            IqMath.Rotate(pathFilter.AsSpan(HopSamples..), tuningTurns - (HopSamples * turnsPerBin), turnsPerBin);
            IqMath.AddScaled(pathFilter, (Iq)pathGains[path], filter);
        }
    }

    private void SetShape(Canvas canvas)
    {
        shapedFor = (canvas.TunedHz, canvas.RateHz);
        var binHz = canvas.RateHz / SegmentSamples;
        var binPower = interferer.Density(scene.SampleRateHz) * scene.NoisePower / SegmentSamples;
        for (var bin = -HopSamples; bin < HopSamples; bin++)
        {
            var share = interferer.Overlap(canvas.TunedHz + (bin * binHz), binHz);
            shape[bin & (SegmentSamples - 1)] = new((float)Math.Sqrt(share * binPower), 0);
        }
    }

    private void SetWindow(double fraction)
    {
        const double TurnsPerSample = 0.5 / SegmentSamples;
        Array.Fill(window, new(1, 0));
        IqMath.Rotate(window, fraction * TurnsPerSample, TurnsPerSample);
        foreach (ref var value in window.AsSpan())
        {
            value = new(value.Q, 0);
        }
    }
}
