using Testbed.Air;
using Testbed.Air.Achieved;
using Testbed.Air.Frames;
using Testbed.Air.Receiver;
using Testbed.Dsp;
using Testbed.Mimo.Algebra;
using Testbed.Mimo.Estimation;
using Testbed.Mimo.Learning;
using Testbed.Radio.Pipeline;
using Testbed.Reports.Plotting;
using Testbed.Results;

namespace Testbed.Running;

/// <summary>
/// Loading and compiling code is most of a short run. A spare core does a little of each later stage's work, in the order
/// that the run will need it, and throws the results away.
/// </summary>
internal static class Preparation
{
    private const int Antennas = 2;
    private const double PowerDbfs = -20;
    private const float NoiseRms = 0.01f;

    public static void Start()
    {
        if (Environment.ProcessorCount > 1)
        {
            // A failure stays in the task, since it costs the run only time.
            _ = Task.Factory.StartNew(Run, TaskCreationOptions.LongRunning);
        }
    }

    /// <summary>Returns the rate of a made-up frame, in bit/s/Hz.</summary>
    public static double Run()
    {
        StoredJson.Prepare<RunManifest>();
        var rate = LearnFromOneFrame();
        StoredJson.Prepare<RunSummary>();
        StoredJson.Prepare<Signals>();
        DrawCharts();
        return rate;
    }

    private static double LearnFromOneFrame()
    {
        var plan = new FramePlan(new(), 1e6, Antennas, [Antennas]);
        var tones = new ToneMap(plan, 1);
        var pilots = new PilotBook(plan, 1);
        ChainCorrection[] chains = [ChainCorrection.None, ChainCorrection.None];
        var ticket = new FrameTicket(tones.Layout) { Lead = 1, Present = { [0] = true } };
        var builder = new FrameBuilder(plan, pilots, 0, PowerDbfs, chains);
        new GaussianCodebook(plan, 1).Fill(ticket);
        builder.Build(ticket);

        var samples = new IqBuffer(Antennas, plan.BurstSamples);
        new SeededRandom(1).FillGaussian(samples.All, NoiseRms);
        IqMath.AddScaled(builder.Burst.All, new(1, 0), samples.All);
        var receiver = new FrameReceiver(plan, tones, pilots, chains, PrecisionFactor.Complex, plan.DataSymbols);
        receiver.Receive(new BufferSource(samples), ticket);
        receiver.Accept(ticket);
        Learners.Create(new(), tones.Layout).Update(receiver.Measurement);

        var copy = new ReceivedFrame(plan, tones);
        var rates = new double[1];
        receiver.CopyTo(copy);
        new AchievedRate(plan).TryMeasure(copy, ticket.Codewords, ticket.Present, rates);
        copy.Noise(0).CovarianceEigenvalues();
        return rates[0];
    }

    private static void DrawCharts()
    {
        var envelope = new Envelope(2);
        envelope.Add(0, 1);
        envelope.Add(1, 2);
        CurvePoint[] points = [.. envelope.Points().Select(point => point with { Low = 0, High = 3 })];
        var axis = new ChartAxis("");
        new Chart("", axis, axis, [.. Enum.GetValues<CurveStyle>().Select(style => new Curve("curve", points, style))]).ToSvg();
        new Chart("", axis with { Categories = ["0", "1"] }, axis, []) { Map = new(axis, [[0, 1], [2, 3]]) }.ToSvg();
    }
}
