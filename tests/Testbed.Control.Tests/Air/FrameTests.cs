using System.Numerics;
using Testbed.Air;
using Testbed.Air.Frames;
using Testbed.Air.Receiver;
using Testbed.Dsp;
using Testbed.Mimo.Estimation;
using Testbed.Radio.Pipeline;

namespace Testbed.Control.Tests.Air;

public sealed class FrameTests
{
    private static readonly ChainCorrection[] Plain = [ChainCorrection.None, ChainCorrection.None];

    [Theory]
    [InlineData(4, 6, 1e6, 5000)]
    [InlineData(8, 20, 7.68e6, 38400)]
    [InlineData(24, 100, 1e6, 20640)]
    public void A_frame_repeats_every_5_ms_unless_it_needs_longer(int receive, int transmit, double rate, int period)
    {
        var plan = new FramePlan(new(), rate, receive, [.. Enumerable.Repeat(2, transmit / 2)]);

        Assert.Equal(period, plan.PeriodSamples);
        Assert.True(plan.BurstSamples < plan.PeriodSamples && plan.Pilots >= 2);
    }

    [Fact]
    public void Data_has_the_covariance_and_power_asked_for_in_each_subband()
    {
        var plan = new FramePlan(new() { DataSymbols = 2000, Subbands = 2 }, 1e6, 2, [2]);
        var (builder, ticket) = Builder(plan);
        ticket.Carried[0, 0].Clear();
        (ticket.Carried[0, 0][0, 0], ticket.Carried[0, 0][0, 1], ticket.Carried[0, 0][1, 0], ticket.Carried[0, 0][1, 1]) = (0.6, new(0, 0.3), new(0, -0.3), 0.15);
        (ticket.Carried[0, 1][0, 0], ticket.Carried[0, 1][1, 1]) = (0, 0.25);

        Assert.Equal(0, builder.Build(ticket));

        var data = (plan.FirstDataSymbol * plan.SymbolSamples)..(plan.BurstSamples - plan.SymbolSamples);
        var scale = 1 / (Math.Pow(10, -1.8) * plan.DataSymbols * plan.SymbolSamples);
        Complex Covariance(int row, int column) => (Complex)IqMath.Correlate(builder.Burst[row][data], builder.Burst[column][data]) * scale;
        Assert.Equal(0.6, Covariance(0, 0).Real, tolerance: 0.01);
        Assert.Equal(0.4, Covariance(1, 1).Real, tolerance: 0.01);
        Assert.InRange((Covariance(0, 1) - new Complex(0, 0.3)).Magnitude, 0, 0.01);
    }

    [Fact]
    public void The_codebook_follows_from_the_seed_and_the_frame_number()
    {
        var plan = new FramePlan(new(), 1e6, 2, [2]);
        var (builder, ticket) = Builder(plan);
        Iq[] Burst(int number)
        {
            ticket.Number = number;
            new GaussianCodebook(plan, 1).Fill(ticket);
            builder.Build(ticket);
            return builder.Burst.All.ToArray();
        }

        Assert.Equal(Burst(5), Burst(5));
        Assert.NotEqual(Burst(5), Burst(6));
    }

    [Fact]
    public void Pilots_give_back_an_injected_channel_delay_and_carrier_offset()
    {
        var plan = new FramePlan(new(), 1e6, 2, [2]);
        var (builder, ticket) = Builder(plan);
        var channel = new Complex[,] { { new(0.5, 0.2), new(-0.1, 0.7) }, { new(0, -0.4), 0.3 } };
        var receiver = new FrameReceiver(plan, new(plan, 1), new(plan, 1), Plain, PrecisionFactor.Complex, plan.DataSymbols);

        // A user that corrects for errors which are not there arrives early and low by as much.
        ticket.Links[0] = new(0, 0.3, 50);
        builder.Build(ticket);
        receiver.Receive(new Mixer(builder.Burst, channel, noiseRms: 1e-3f, late: 2), ticket);
        receiver.Accept(ticket);

        Assert.Equal(Damage.None, receiver.Report.Damage);
        Assert.Equal(1.7, receiver.Report.Users[0].DelaySamples, tolerance: 0.02);
        Assert.Equal(-50, receiver.Report.Users[0].CfoHz, tolerance: 2.0);

        // An offset f leaks πfT = 1.3% of each antenna into the other, in the link and in the one that it is compared with.
        var estimate = receiver.Measurement.MeanChannel(0);
        var common = estimate[0, 0] / channel[0, 0];
        Assert.All(new[] { (0, 1), (1, 0), (1, 1) }, link => Assert.InRange(((estimate[link.Item1, link.Item2] / common) - channel[link.Item1, link.Item2]).Magnitude, 0, 0.025));
    }

    [Fact]
    public void The_measured_rate_of_pure_noise_has_no_finite_sample_bias()
    {
        // With 16 antennas and 52 silent samples, log det N₀ alone reads 4 bits low.
        var plan = new FramePlan(new() { SilenceSymbols = 1 }, 1e6, 16, [1]);
        var tones = new ToneMap(plan, 1);
        var receiver = new FrameReceiver(plan, tones, new(plan, 1), [.. Enumerable.Repeat(ChainCorrection.None, 16)], PrecisionFactor.Complex, plan.DataSymbols);
        var (noise, nobody) = (new Mixer(new(1, plan.BurstSamples), new Complex[16, 1], 0.05f, 0), new FrameTicket(tones.Layout));

        var mean = Enumerable.Range(0, 400).Average(_ =>
        {
            receiver.Receive(noise, nobody);
            receiver.Accept(nobody);
            return receiver.Report.MeasuredRate;
        });

        Assert.Equal(0, mean, tolerance: 0.18);
    }

    [Fact]
    public void A_chain_correction_undoes_an_injected_offset_and_image()
    {
        var clean = new Iq[37];
        new SeededRandom(3).FillGaussian(clean);
        var (dc, image) = (new Iq(0.02f, -0.01f), new Iq(0.01f, 0.03f));
        Iq[] samples = [.. clean.Select(x => x + (image * x.Conjugate()) + dc)];

        new ChainCorrection { Dc = dc, Image = image * -1 }.CorrectReceived(samples);

        Assert.All(clean.Zip(samples), pair => Assert.InRange(((pair.First * (1 - image.Power)) - pair.Second).Power, 0, 1e-11));
    }

    private static (FrameBuilder, FrameTicket) Builder(FramePlan plan)
    {
        var ticket = new FrameTicket(new ToneMap(plan, 1).Layout);
        ticket.Present[0] = true;
        new GaussianCodebook(plan, 1).Fill(ticket);
        return (new(plan, new(plan, 1), 0, -18, Plain), ticket);
    }

    private sealed class Mixer(IqBuffer burst, Complex[,] channel, float noiseRms, int late) : ISampleSource
    {
        private readonly SeededRandom random = new(5);

        public bool Read(long start, int count, IqBuffer target)
        {
            for (var row = 0; row < target.Channels; row++)
            {
                random.FillGaussian(target[row][..count], noiseRms);
                for (var column = 0; column < burst.Channels; column++)
                {
                    IqMath.AddScaled(burst[column].Slice((int)start - late, count), (Iq)channel[row, column], target[row]);
                }
            }

            return true;
        }
    }
}
