using System.Numerics;
using System.Runtime.InteropServices;
using Testbed.Dsp;
using Testbed.Emulator.Propagation;

namespace Testbed.Emulator.Hardware;

/// <summary>From a stream's samples to the antennas: converter, mixer, amplifier, chain error and phase noise.</summary>
internal sealed class TransmitPath(Transceiver radio, int[] channels)
{
    // At full gain the amplifier saturates at this digital level, and each dB less of gain raises it by one.
    private const double SaturationAtFullGainDbfs = -14;

    // With saturation further than this above full scale, compression is below single precision's reach.
    private const double LinearAbove = 30;

    private readonly PhaseNoise jitter = new(radio.Profile.PhaseNoiseDegrees, radio.Transmit.NoiseSeed);
    private readonly Iq[] phasors = new Iq[Tape.PageSamples];
    private readonly Iq[] work = new Iq[Tape.PageSamples];
    private readonly (Iq Gain, Iq Image, Iq Dc, double Saturation)[] settings = new (Iq, Iq, Iq, double)[channels.Length];

    public static bool IsZero(ReadOnlySpan<Iq> samples)
    {
        var vectors = MemoryMarshal.Cast<Iq, Vector<float>>(samples);
        foreach (ref readonly var vector in vectors)
        {
            if (vector != Vector<float>.Zero)
            {
                return false;
            }
        }

        return !IqMath.Floats(samples)[(vectors.Length * Vector<float>.Count)..].ContainsAnyExcept(0);
    }

    /// <summary>Adds samples to the end of a burst.</summary>
    public unsafe void Append(Burst burst, ReadOnlySpan<nint> buffers, int count)
    {
        ReadSettings();
        for (int done = 0, piece; done < count; done += piece)
        {
            piece = Math.Min(count - done, Tape.PageSamples - (int)(burst.Length % Tape.PageSamples));
            if (!jitter.IsSilent)
            {
                jitter.Fill(phasors.AsSpan(0, piece), burst.Start + burst.Length, burst.Clock.RateHz);
            }

            for (var i = 0; i < channels.Length; i++)
            {
                var samples = new ReadOnlySpan<Iq>((Iq*)buffers[i] + done, piece);
                if (settings[i].Dc != default || !IsZero(samples))
                {
                    radio.Tape.Store(burst, channels[i], Shape(samples, i));
                }
            }

            radio.Tape.Extend(burst, piece);
        }
    }

    private void ReadSettings()
    {
        var front = radio.Transmit;
        for (var i = 0; i < channels.Length; i++)
        {
            var chain = front.Chains[channels[i]];
            var saturation = Decibels.ToAmplitude(SaturationAtFullGainDbfs + front.Profile.GainRange.Maximum - chain.GainDb);
            settings[i] = ((Iq)(front.Response(channels[i]) * chain.RelativeGain), (Iq)chain.Image, (Iq)chain.Dc, saturation);
        }
    }

    private Span<Iq> Shape(ReadOnlySpan<Iq> samples, int index)
    {
        var (gain, image, dc, saturation) = settings[index];
        var padded = work.AsSpan(0, (samples.Length + Distortion.Granule - 1) / Distortion.Granule * Distortion.Granule);
        samples.CopyTo(padded);
        padded[samples.Length..].Clear();
        if (radio.Profile.Family == DriverFamily.Lime)
        {
            Distortion.Wrap(padded);
        }

        Distortion.Convert(padded, radio.Profile.Bits);
        IqMath.AddConjugate(padded, image, dc);
        if (saturation < LinearAbove)
        {
            Distortion.Compress(padded, saturation);
        }

        if (!jitter.IsSilent)
        {
            IqMath.Multiply(padded, phasors, padded);
        }

        IqMath.Scale(padded, gain, padded);
        return padded[..samples.Length];
    }
}
