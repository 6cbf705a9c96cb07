using Testbed.Air.Acquisition;
using Testbed.Benchmarks.Harness;
using Testbed.Radio.Pipeline;

namespace Testbed.Benchmarks.Rows;

/// <summary>Back-to-back frames of three users through the pipe, the corrections, the estimators and the trackers, all on one thread.</summary>
internal sealed class WholeReceiver : IBenchmark
{
    public string Name => "receiver";

    public int Order => 40;

    public IEnumerable<Row> Run()
    {
        var scene = new FrameScene(4, [2, 2, 2], snr: 1, frames: 4);
        using var source = new PipedFrames(scene);
        LinkTracker[] trackers = [.. Enumerable.Range(0, 3).Select(_ => new LinkTracker(0, 0, default, 1e6, 2.45e9))];
        void Work()
        {
            scene.Receiver.Receive(source, scene.Ticket);
            scene.Receiver.Accept(scene.Ticket);
            for (var user = 0; user < trackers.Length; user++)
            {
                trackers[user].Update(scene.Ticket.Start, default, scene.Receiver.Report.Users[user]);
            }

            scene.Ticket.Start += scene.Plan.PeriodSamples;
        }

        var (before, chain) = (Timing.BestSeconds(Work), ReceiveChain.Compare(4));
        var speed = scene.Plan.PeriodSamples / 1e6 / Math.Min(before, Timing.BestSeconds(Work));
        yield return new("Whole receiver, N = 4", "MS/s", speed, chain.Peer, chain.Theirs, 1.0 / 3) { Difference = scene.GradientError(), Tolerance = 0.2 };
        yield return new("Whole receiver, N = 4", "MS/s", speed, "a B210's top rate", 61.44, 1);
    }

    /// <summary>Writes each period into the pipe as the receiver comes to need it.</summary>
    private sealed class PipedFrames(FrameScene scene) : ISampleSource, IDisposable
    {
        private readonly IqPipe pipe = new(4, 4 << 20);
        private long written;
        private long reached;

        public bool Read(long start, int count, IqBuffer target)
        {
            for (var period = scene.Plan.PeriodSamples; written < start + count; written += period)
            {
                pipe.Write(scene.Frames[written / period % scene.Frames.Length], new(period, written), CancellationToken.None);
            }

            return pipe.Take(start, start + count, target, 0, ref reached, out _) == count;
        }

        public void Dispose() => pipe.Dispose();
    }
}
