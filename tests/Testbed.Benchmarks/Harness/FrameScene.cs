using Testbed.Air;
using Testbed.Air.Acquisition;
using Testbed.Air.Frames;
using Testbed.Air.Receiver;
using Testbed.Dsp;
using Testbed.Mimo;
using Testbed.Mimo.Estimation;
using Testbed.Mimo.Rates;
using Testbed.Radio.Pipeline;

namespace Testbed.Benchmarks.Harness;

/// <summary>Received frames made in advance from a known channel, and a receiver with every correction switched on.</summary>
internal sealed class FrameScene
{
    private const double PowerDbfs = -30;
    private const double SampleRateHz = 1e6;
    private const double CarrierHz = 2.45e9;
    private readonly ChannelSet whitened;
    private readonly LinkTracker[] trackers;
    private readonly FrameTicket[] sent;

    public FrameScene(int receiveAntennas, int[] userAntennas, double snr, int frames)
    {
        Plan = new(new(), SampleRateHz, receiveAntennas, userAntennas);
        Tones = new(Plan, 1);
        var pilots = new PilotBook(Plan, 1);
        var random = new SeededRandom(1, "scene");
        var slight = new ChainCorrection { Dc = new(1e-5f, 0), Image = new(1e-4f, 0), DelaySamples = 1e-4 };
        Receiver = new(Plan, Tones, pilots, [.. Enumerable.Repeat(slight, receiveAntennas)], PrecisionFactor.Complex, Plan.DataSymbols);
        trackers = [.. userAntennas.Select(_ => new LinkTracker(0, 0, default, SampleRateHz, CarrierHz))];
        Ticket = NewTicket(0);
        whitened = new(Tones.Layout);
        for (var link = 0; link < receiveAntennas * Plan.TransmitAntennas; link++)
        {
            whitened[0][link % receiveAntennas, link / receiveAntennas] = Math.Sqrt(snr) * random.NextComplexGaussian();
        }

        FrameBuilder Builder(int antennas, int user) =>
            new(Plan, pilots, user, PowerDbfs, [.. Enumerable.Repeat(ChainCorrection.None, antennas)]);
        FrameBuilder[] builders = [.. userAntennas.Select(Builder)];
        sent = [.. Enumerable.Range(0, frames).Select(NewTicket)];
        Frames = [.. sent.Select(ticket => Mix(ticket, builders, random))];
    }

    public FramePlan Plan { get; }

    public ToneMap Tones { get; }

    public FrameReceiver Receiver { get; }

    public FrameTicket Ticket { get; }

    /// <summary>One period each.</summary>
    public IqBuffer[] Frames { get; }

    /// <summary>The symbols in the frame that <see cref="ReceiveNext"/> will read.</summary>
    public IqBuffer NextCodewords => sent[Ticket.Period % sent.Length].Codewords;

    /// <summary>24 receive antennas, and 20 users with 2 to 8 each.</summary>
    public static FrameScene OfThePaper() => new(24, [.. Enumerable.Range(0, 20).Select(user => 2 + (user * 3 % 7))], snr: 0.1, frames: 4);

    /// <summary>Receives the next of the frames that a source holds back to back, and tracks its users. It must be sound.</summary>
    public void ReceiveNext(ISampleSource source)
    {
        Receiver.Receive(source, Ticket);
        if (Receiver.Report.Damage != Damage.None)
        {
            throw new RunFailedException($"A sound frame was dropped: {Receiver.Report.Damage}.");
        }

        Receiver.Accept(Ticket);
        for (var user = 0; user < trackers.Length; user++)
        {
            trackers[user].Update(Ticket.Start, default, Receiver.Report.Users[user]);
        }

        Ticket.Start += Plan.PeriodSamples;
        Ticket.Period++;
    }

    /// <summary>The sum rate of the frames' covariances on the channel, in bit/s/Hz.</summary>
    public double ExactRate() => new RateCalculator(Tones.Layout).SumRate(whitened, Ticket.Carried, new UserMatrices(Tones.Layout));

    /// <summary>How far the last frame's gradients lie from the exact ones, relative to their size.</summary>
    public double GradientError()
    {
        var measured = Receiver.Measurement.Gradients;
        var exact = new UserMatrices(Tones.Layout);
        new RateCalculator(Tones.Layout).SumRate(whitened, Ticket.Carried, exact);
        double Dot(UserMatrices a, UserMatrices b) => Enumerable.Range(0, Plan.Users).Sum(user => a.Dot(user, b));
        var size = Dot(exact, exact);
        return Math.Sqrt((size - (2 * Dot(exact, measured)) + Dot(measured, measured)) / size);
    }

    private FrameTicket NewTicket(int number)
    {
        var ticket = new FrameTicket(Tones.Layout) { Number = number, Lead = 2 };
        Array.Fill(ticket.Present, true);
        return ticket;
    }

    /// <summary>
    /// A few frames are played over and over, so a silent symbol that was loud by chance would pass for a recurring burst.
    /// </summary>
    private void LevelSilence(IqBuffer frame, double noisePower)
    {
        var fft = new Fft(Plan.FftSize);
        var bins = new Iq[Plan.FftSize];
        for (var symbol = 0; symbol < Plan.SilenceSymbols; symbol++)
        {
            var start = ((FramePlan.FirstSilenceSymbol + symbol) * Plan.SymbolSamples) + Plan.WindowOffset;
            double MeanPower(int antenna)
            {
                fft.Forward(frame[antenna][start..], bins);
                return Enumerable.Range(0, Plan.ActiveSubcarriers).Average(subcarrier => bins[Plan.Bin(subcarrier)].Power) / Plan.FftSize;
            }

            var gain = (float)Math.Sqrt(noisePower / Enumerable.Range(0, frame.Channels).Average(MeanPower));
            for (var antenna = 0; antenna < frame.Channels; antenna++)
            {
                var window = frame[antenna].Slice(start, Plan.FftSize);
                IqMath.Scale(window, new(gain, 0), window);
            }
        }
    }

    private IqBuffer Mix(FrameTicket ticket, FrameBuilder[] builders, SeededRandom random)
    {
        var frame = new IqBuffer(Plan.ReceiveAntennas, Plan.PeriodSamples);
        var noisePower = Decibels.ToPower(PowerDbfs) * Plan.FftSize / Plan.ActiveSubcarriers;
        random.FillGaussian(frame.All, (float)Math.Sqrt(noisePower));
        LevelSilence(frame, noisePower);
        new GaussianCodebook(Plan, 1).Fill(ticket);
        foreach (var (user, builder) in builders.Index())
        {
            builder.Build(ticket);
            for (var link = 0; link < frame.Channels * builder.Burst.Channels; link++)
            {
                var (antenna, row) = Math.DivRem(link, frame.Channels);
                IqMath.AddScaled(builder.Burst[antenna], (Iq)whitened[0][row, Plan.FirstColumn(user) + antenna], frame[row]);
            }
        }

        return frame;
    }
}
