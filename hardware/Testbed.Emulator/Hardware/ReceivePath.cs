using Testbed.Dsp;
using Testbed.Emulator.Faults;
using Testbed.Emulator.Propagation;
using Testbed.Emulator.Timing;

namespace Testbed.Emulator.Hardware;

/// <summary>
/// From the antennas to a stream's samples: chain error, noise, gain, phase noise, mixer and converter.
/// It renders whole blocks on a fixed grid, so a sample's value does not depend on how reads are cut.
/// </summary>
internal sealed class ReceivePath
{
    private const double SpurDbfs = -40;
    private const double DefaultSpurShare = 0.19;

    private readonly Medium medium;
    private readonly Transceiver radio;
    private readonly int[] channels;
    private readonly Antennas antennas;
    private readonly ReceiverNoise noise;
    private readonly PhaseNoise jitter;
    private readonly IqBuffer block;
    private readonly Iq[] phasors;
    private (SampleClock Clock, long First, long Version)? held;

    public ReceivePath(Medium medium, Transceiver radio, int[] channels)
    {
        this.medium = medium;
        this.radio = radio;
        this.channels = channels;
        antennas = new(medium, radio, channels);
        noise = new(medium.Scene, radio, medium.BlockSamples);
        jitter = new(radio.Profile.PhaseNoiseDegrees, radio.Receive.NoiseSeed);
        block = new(channels.Length, medium.BlockSamples);
        phasors = new Iq[medium.BlockSamples];
    }

    /// <summary>Writes samples from <paramref name="position"/> on to each address, at an offset.</summary>
    public unsafe void Copy(SampleClock clock, long position, ReadOnlySpan<nint> buffers, int offset, int count)
    {
        for (int done = 0, piece; done < count; done += piece)
        {
            var skip = (int)((position + done) & (block.Length - 1));
            Prepare(clock, position + done - skip);
            piece = Math.Min(count - done, block.Length - skip);
            for (var i = 0; i < buffers.Length; i++)
            {
                block[i].Slice(skip, piece).CopyTo(new Span<Iq>((Iq*)buffers[i] + offset + done, piece));
            }
        }
    }

    private void Prepare(SampleClock clock, long first)
    {
        // In virtual time a block reaches past now, so a later write or setting can change the rest of it.
        var version = medium.Time.IsVirtual ? medium.Version : 0;
        if (held is { } last && last.First == first && last.Version == version && last.Clock.Matches(clock))
        {
            return;
        }

        held = (clock, first, version);
        antennas.Gather(clock, first);
        noise.Start(clock.Timeline.Epoch, first);
        if (!jitter.IsSilent)
        {
            jitter.Fill(phasors, first, clock.RateHz);
        }

        var seconds = clock.AirSeconds(first);
        for (var i = 0; i < channels.Length; i++)
        {
            Render(i, seconds, clock.RateHz);
        }
    }

    private void Render(int index, double seconds, double rateHz)
    {
        var channel = channels[index];
        var chain = radio.Receive.Chains[channel];
        var samples = block[index];
        var gain = radio.Faults.Acting(FaultKind.DeadChannel, seconds, channel) is null ? chain.RelativeGain : 0;
        noise.Fill(channel, gain, samples);
        if (antennas.HeardAnything)
        {
            IqMath.AddScaled(antennas.Delayed(index, chain.Errors.DelaySamples), (Iq)(radio.Receive.Response(channel) * gain), samples);
        }

        if (!jitter.IsSilent)
        {
            IqMath.Multiply(samples, phasors, samples);
        }

        foreach (var injected in radio.Faults.All)
        {
            if (injected.Acts(FaultKind.Spur, seconds, channel))
            {
                AddSpur(samples, injected.Fault.Size ?? (DefaultSpurShare * rateHz), gain, seconds, rateHz);
            }
        }

        if (chain.Image != 0 || chain.Dc != 0)
        {
            IqMath.AddConjugate(samples, (Iq)chain.Image, (Iq)chain.Dc);
        }

        Distortion.Convert(samples, radio.Profile.Bits);
    }

    private static void AddSpur(Span<Iq> samples, double offsetHz, double gain, double seconds, double rateHz)
    {
        Span<Iq> tone = stackalloc Iq[samples.Length];
        tone.Fill(new(1, 0));
        IqMath.Rotate(tone, offsetHz * seconds, offsetHz / rateHz);
        IqMath.AddScaled(tone, new((float)(gain * Decibels.ToAmplitude(SpurDbfs)), 0), samples);
    }
}
