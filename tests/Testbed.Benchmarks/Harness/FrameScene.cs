using Testbed.Air;
using Testbed.Air.Frames;
using Testbed.Air.Receiver;
using Testbed.Dsp;
using Testbed.Mimo;
using Testbed.Mimo.Estimation;
using Testbed.Mimo.Rates;

namespace Testbed.Benchmarks.Harness;

/// <summary>Received frames made in advance from a known channel, and a receiver with every correction switched on.</summary>
internal sealed class FrameScene
{
    private const double PowerDbfs = -30;
    private readonly ChannelSet whitened;

    public FrameScene(int receiveAntennas, int[] userAntennas, double snr, int frames)
    {
        Plan = new(new(), 1e6, receiveAntennas, userAntennas);
        var (tones, pilots, random) = (new ToneMap(Plan, 1), new PilotBook(Plan, 1), new SeededRandom(1, "scene"));
        var slight = new ChainCorrection { Dc = new(1e-5f, 0), Image = new(1e-4f, 0), DelaySamples = 1e-4 };
        Receiver = new(Plan, tones, pilots, [.. Enumerable.Repeat(slight, receiveAntennas)], PrecisionFactor.Complex, Plan.DataSymbols);
        Ticket = new(tones.Layout) { Lead = 2 };
        Array.Fill(Ticket.Present, true);
        whitened = new(tones.Layout);
        for (var link = 0; link < receiveAntennas * Plan.TransmitAntennas; link++)
        {
            whitened[0][link % receiveAntennas, link / receiveAntennas] = Math.Sqrt(snr) * random.NextComplexGaussian();
        }

        FrameBuilder[] builders = [.. userAntennas.Select((count, user) => new FrameBuilder(Plan, pilots, user, PowerDbfs, [.. Enumerable.Repeat(ChainCorrection.None, count)]))];
        Frames = [.. Enumerable.Range(0, frames).Select(number => Mix(number, builders, random))];
    }

    public FramePlan Plan { get; }

    public FrameReceiver Receiver { get; }

    public FrameTicket Ticket { get; }

    /// <summary>One period each.</summary>
    public IqBuffer[] Frames { get; }

    /// <summary>How far the last frame's gradients lie from the exact ones, relative to their size.</summary>
    public double GradientError()
    {
        var (layout, measured) = (whitened.Layout, Receiver.Measurement.Gradients);
        var exact = new UserMatrices(layout);
        new RateCalculator(layout).SumRate(whitened, Ticket.Carried, exact);
        var size = Enumerable.Range(0, layout.Users).Sum(user => exact.Dot(user, exact));
        return Math.Sqrt(Enumerable.Range(0, layout.Users).Sum(user => exact.Dot(user, exact) - (2 * exact.Dot(user, measured)) + measured.Dot(user, measured)) / size);
    }

    private IqBuffer Mix(int number, FrameBuilder[] builders, SeededRandom random)
    {
        var frame = new IqBuffer(Plan.ReceiveAntennas, Plan.PeriodSamples);
        random.FillGaussian(frame.All, (float)Math.Sqrt(Math.Pow(10, PowerDbfs / 10) * Plan.FftSize / Plan.ActiveSubcarriers));
        Ticket.Number = number;
        new GaussianCodebook(Plan, 1).Fill(Ticket);
        foreach (var (user, builder) in builders.Index())
        {
            builder.Build(Ticket);
            for (var link = 0; link < frame.Channels * builder.Burst.Channels; link++)
            {
                var (antenna, row) = Math.DivRem(link, frame.Channels);
                IqMath.AddScaled(builder.Burst[antenna], (Iq)whitened[0][row, Plan.FirstColumn(user) + antenna], frame[row]);
            }
        }

        return frame;
    }
}
