using Testbed.Air.Achieved;
using Testbed.Air.Receiver;
using Testbed.Benchmarks.Harness;

namespace Testbed.Benchmarks.Rows;

/// <summary>
/// Back-to-back frames of three users through the pipe, the corrections, the interference checks, the estimators and the
/// trackers, and then with each frame's achieved rate too, all on one thread.
/// </summary>
internal sealed class WholeReceiver : IBenchmark
{
    private const double B210TopMegasamples = 61.44;

    public string Name => "receiver";

    public int Order => 40;

    public IEnumerable<Row> Run()
    {
        var scene = new FrameScene(4, [2, 2, 2], snr: 1, frames: 4);
        using var source = new PipedFrames(scene, hasReaderThread: false);
        var copy = new ReceivedFrame(scene.Plan, scene.Tones);
        var achieved = new AchievedRate(scene.Plan);
        var userRates = new double[scene.Plan.Users];
        void Receive() => scene.ReceiveNext(source);
        void ReceiveAndMeasure()
        {
            var codewords = scene.NextCodewords;
            scene.ReceiveNext(source);
            scene.Receiver.CopyTo(copy);
            if (!achieved.TryMeasure(copy, codewords, scene.Ticket.Present, userRates))
            {
                throw new RunFailedException("The frame has too few samples for its achieved rate.");
            }
        }

        double Speed(Action work) => scene.Plan.PeriodSamples / 1e6 / Timing.BestSeconds(work);
        var plain = Speed(Receive);
        var measured = Speed(ReceiveAndMeasure);
        var chain = ReceiveChain.Compare(4);
        plain = Math.Max(plain, Speed(Receive));
        measured = Math.Max(measured, Speed(ReceiveAndMeasure));

        yield return new("Whole receiver, N = 4", "MS/s", plain, chain.Peer, chain.Theirs, 0.5)
        {
            Difference = scene.GradientError(),
            Tolerance = 0.2,
        };
        yield return new("Whole receiver, N = 4", "MS/s", plain, "a B210's top rate", B210TopMegasamples, 1);
        yield return new("The same with the achieved rate", "MS/s", measured, chain.Peer, chain.Theirs, 0.25)
        {
            Difference = Math.Abs((userRates.Sum() / scene.ExactRate()) - 1),
            Tolerance = 0.05,
        };
    }
}
