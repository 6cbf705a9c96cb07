using System.Numerics;
using Testbed.Air;
using Testbed.Air.Acquisition;
using Testbed.Air.Frames;
using Testbed.Air.Receiver;
using Testbed.Dsp;
using Testbed.Mimo.Estimation;
using Testbed.Radio.Pipeline;

namespace Testbed.Control.Tests.Air;

/// <summary>One single-antenna user into two antennas at about 20 dB, with bursts put on chosen symbols.</summary>
public sealed class ReceivedFrameTests
{
    private const float NoiseRms = 0.01f;
    private static readonly FramePlan Plan = new(new(), 1e6, 2, [1]);
    private static readonly Iq[] Channel = [new(0.5f, 0.2f), new(-0.1f, 0.7f)];
    private readonly ToneMap tones = new(Plan, 1);
    private readonly SeededRandom random = new(9);
    private readonly FrameTicket ticket;
    private readonly FrameBuilder builder;
    private readonly FrameReceiver receiver;
    private readonly ReceivedFrame copy;

    public ReceivedFrameTests()
    {
        ticket = new(tones.Layout);
        ticket.Present[0] = true;
        builder = new(Plan, new(Plan, 1), 0, -18, [ChainCorrection.None]);
        receiver = new(Plan, tones, new(Plan, 1), [ChainCorrection.None, ChainCorrection.None], PrecisionFactor.Complex, Plan.DataSymbols);
        copy = new(Plan, tones);
        Assert.All(Enumerable.Range(0, 5), _ => Assert.Equal(Damage.None, Receive()));
    }

    [Fact]
    public void Exactly_the_data_symbols_that_were_hit_are_marked_and_the_rest_follow_the_channel()
    {
        int[] hit = [3, 4, 20];

        Assert.Equal(Damage.None, Receive([.. hit.Select(symbol => Plan.FirstDataSymbol + symbol)]));

        Assert.Equal(hit, Enumerable.Range(0, copy.DataSymbols).Where(symbol => copy.SymbolHit[symbol]));

        // Each antenna's data times the other's channel is the same, whatever was sent, to within the noise.
        var error = Enumerable.Range(0, copy.DataSymbols * Plan.ActiveSubcarriers)
            .Where(cell => !copy.SymbolHit[cell / Plan.ActiveSubcarriers])
            .Average(cell => ((copy.Data[0][cell] * Link(1, cell)) - (copy.Data[1][cell] * Link(0, cell))).Power);
        var gain = Enumerable.Range(0, Plan.ActiveSubcarriers).Average(cell => Link(0, cell).Power + Link(1, cell).Power);
        Assert.Equal(1 + (1.0 / Plan.Pilots), error / gain / (NoiseRms * NoiseRms * Plan.FftSize), 0.15);
    }

    [Theory]
    [InlineData(3, 1)]
    [InlineData(2, 0, 3)]
    [InlineData(1, 0, 1, 2)]
    [InlineData(0, 0, 1, 2, 3)]
    public void Hit_pilots_are_left_out_and_the_gradient_stays_right(int clean, params int[] repeats)
    {
        var expected = receiver.Measurement.Gradient(0, 0)[0, 0].Real;

        Assert.Equal(Damage.None, Receive([.. repeats.Select(repeat => Plan.FirstPilotSymbol(0) + repeat)]));

        Assert.Equal(clean, copy.Repeats(0));
        Assert.Equal(clean == 0, receiver.Report.Users[0].IsHit);
        Assert.Equal(expected, receiver.Measurement.Gradient(0, 0)[0, 0].Real, 0.1 * expected);
        var estimate = receiver.Measurement.MeanChannel(0);
        Assert.InRange(((estimate[1, 0] / estimate[0, 0]) - ((Complex)Channel[1] / Channel[0])).Magnitude, 0, 0.1);
    }

    [Fact]
    public void Data_that_is_hit_throughout_is_dropped_and_trains_no_tracker()
    {
        Assert.NotEqual(Damage.None, Receive([.. Enumerable.Range(Plan.FirstDataSymbol, Plan.DataSymbols)]));
        Assert.False(receiver.Report.HasReadings);
    }

    [Fact]
    public void One_wild_carrier_offset_is_ignored_and_a_lasting_one_is_followed()
    {
        var tracker = new LinkTracker(0, 0, new(0, 0), 1e6, 2.45e9);
        double After(int frame, double cfoHz)
        {
            tracker.Update(5000L * frame, default, new(true, false, 0, cfoHz, 0) { CfoErrorHz = 20 });
            return tracker.At(0).CfoHz;
        }

        Assert.Equal([0, 0, 0], [After(1, 0), After(2, 2500), After(3, 0)]);
        Assert.Equal(2500, Enumerable.Range(4, 30).Select(frame => After(frame, 2500)).ToList()[^1], 20.0);
    }

    private Iq Link(int antenna, int cell) => copy.Channel(antenna, 0)[cell % Plan.ActiveSubcarriers];

    private Damage Receive(params int[] hitSymbols)
    {
        ticket.Number++;
        new GaussianCodebook(Plan, 1).Fill(ticket);
        builder.Build(ticket);
        var samples = new IqBuffer(2, Plan.BurstSamples);
        random.FillGaussian(samples.All, NoiseRms);
        var burst = new Iq[Plan.SymbolSamples];
        for (var antenna = 0; antenna < 2; antenna++)
        {
            IqMath.AddScaled(builder.Burst[0], Channel[antenna], samples[antenna]);
            foreach (var symbol in hitSymbols)
            {
                random.FillGaussian(burst, 20 * NoiseRms);
                IqMath.AddScaled(burst, new(1, 0), samples[antenna][(symbol * Plan.SymbolSamples)..]);
            }
        }

        receiver.Receive(new BufferSource(samples), ticket);
        if (receiver.Report.Damage == Damage.None)
        {
            receiver.Accept(ticket);
            receiver.CopyTo(copy);
        }

        return receiver.Report.Damage;
    }
}
