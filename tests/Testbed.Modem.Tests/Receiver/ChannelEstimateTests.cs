using Testbed.Air.Frames;
using Testbed.Air.Receiver;
using Testbed.Dsp;
using Testbed.Mimo;
using Testbed.Mimo.Algebra;
using Testbed.Modem.Receiver;

namespace Testbed.Modem.Tests.Receiver;

public class ChannelEstimateTests
{
    [Theory]
    [InlineData(64, 16, 0)]
    [InlineData(256, 64, 0)]
    [InlineData(256, 256, 30)]
    [InlineData(1024, 256, 300)]
    [InlineData(4096, 1024, 0)]
    public void Smoothing_halves_the_pilots_error_at_every_size(int fftSize, int prefix, int hitSubcarriers)
    {
        var options = new FrameOptions { FftSize = fftSize, ActiveSubcarriers = fftSize * 13 / 16, PrefixSamples = prefix };
        var plan = new FramePlan(options, 1e6, receiveAntennas: 4, [1]);
        var frame = new ReceivedFrame(plan, new(plan, 1));
        frame.Pilots[0] = new(1, 0, -plan.WindowDelay);
        frame.SubcarrierHit.AsSpan(10, hitSubcarriers).Fill(true);
        int[] clean = [.. Enumerable.Range(0, plan.ActiveSubcarriers).Where(subcarrier => !frame.SubcarrierHit[subcarrier])];
        Iq Truth(int subcarrier) => new Iq(10, 0) + (Iq.FromTurns(-0.04 * plan.Frequency(subcarrier)) * 5);
        var random = new SeededRandom(1, "pilots");
        for (var antenna = 0; antenna < plan.ReceiveAntennas; antenna++)
        {
            foreach (var subcarrier in clean)
            {
                frame.Channel(antenna, 0)[subcarrier] = Truth(subcarrier) + (Iq)random.NextComplexGaussian();
            }
        }

        var precision = new ComplexMatrix(4, 4);
        precision.View.SetIdentity();
        var channel = new UserChannel(plan, 0);

        new ChannelSmoother(plan).Smooth(frame, 0, precision, channel);

        double ErrorOf(int link) => clean.Average(subcarrier => (channel.Links[link][subcarrier] - Truth(subcarrier)).Power);
        var error = Enumerable.Range(0, plan.ReceiveAntennas).Average(ErrorOf);
        Assert.InRange(error, 0, 0.5);
        Assert.InRange(channel.ErrorVariance / error, 0.6, 1.5);
    }

    [Theory]
    [InlineData(1, true)]
    [InlineData(10, false)]
    public void Tones_share_their_noise_only_if_it_differs_by_chance(double firstTonePower, bool isPooled)
    {
        var plan = new FramePlan(new(), 1e6, receiveAntennas: 2, [1]);
        var frame = new ReceivedFrame(plan, new(plan, 26));
        var random = new SeededRandom(1, "silence");
        var samples = new ComplexMatrix(frame.NoiseSymbols * frame.Tones.Width(0), 2);
        for (var tone = 0; tone < frame.Tones.Count; tone++)
        {
            for (var entry = 0; entry < 2 * samples.Rows; entry++)
            {
                samples[entry / 2, entry % 2] = random.NextComplexGaussian();
            }

            Product.SetHermitian(samples, samples, frame.Noise(tone), (tone == 0 ? firstTonePower : 1) / samples.Rows);
        }

        new NoisePooler(2).Pool(frame, new(2, 2));

        Assert.Equal(isPooled, frame.Noise(0)[0, 0] == frame.Noise(1)[0, 0]);
        Assert.InRange(frame.Noise(0).View.Trace() / 2 / firstTonePower, 0.5, 1.5);
    }
}
