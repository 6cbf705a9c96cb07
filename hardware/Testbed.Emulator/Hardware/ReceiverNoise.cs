using System.Numerics.Tensors;
using Testbed.Dsp;
using Testbed.Emulator.Scenes;

namespace Testbed.Emulator.Hardware;

/// <summary>A device's thermal noise, block by block. Channels i and j correlate by ρ^|i − j|.</summary>
internal sealed class ReceiverNoise(Scene scene, Transceiver radio, int blockSamples)
{
    private readonly SeededRandom random = new(0);
    private readonly IqBuffer? correlated = scene.NoiseCorrelation == 0 ? null : new(radio.Device.Channels, blockSamples);
    private long blockSeed;

    public void Start(int epoch, long firstSample)
    {
        random.Restart(radio.Receive.NoiseSeed + epoch, "noise", firstSample);
        blockSeed = (long)random.NextBits();
        for (var channel = 0; channel < correlated?.Channels; channel++)
        {
            var rho = channel == 0 ? 0 : scene.NoiseCorrelation;
            Draw(channel, Math.Sqrt(1 - (rho * rho)), correlated[channel]);
            if (channel > 0)
            {
                IqMath.AddScaled(correlated[channel - 1], new((float)rho, 0), correlated[channel]);
            }
        }
    }

    public void Fill(int channel, double gain, Span<Iq> samples)
    {
        var rms = gain * Math.Sqrt(scene.NoisePowerOf(radio.Device, channel));
        if (correlated is null)
        {
            Draw(channel, rms, samples);
        }
        else
        {
            TensorPrimitives.Multiply(IqMath.Floats(correlated[channel]), (float)rms, IqMath.Floats(samples));
        }
    }

    private void Draw(int channel, double rms, Span<Iq> samples)
    {
        random.Restart(blockSeed, "", channel);
        random.FillGaussian(samples, (float)rms);
    }
}
