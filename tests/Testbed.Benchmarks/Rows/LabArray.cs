using System.Diagnostics;
using Testbed.Benchmarks.Harness;
using Testbed.Mimo.Learning;
using Testbed.Radio.Pipeline;

namespace Testbed.Benchmarks.Rows;

/// <summary>Back-to-back frames of the paper's size, each received and learned from, on two cores.</summary>
internal sealed class LabArray : IBenchmark
{
    private const int Batches = 5;
    private const int FramesInBatch = 500;
    private const double RealTimeMegasamples = 20;

    public string Name => "array";

    public int Order => 55;

    public IEnumerable<Row> Run()
    {
        var scene = FrameScene.OfThePaper();
        yield return Measure("Receive and learn, N = 24, two cores", scene, new StoredFrames(scene), target: 1);

        // A radio's reader is a third thread, so this row only shows what sharing the cores with it costs.
        scene = FrameScene.OfThePaper();
        using var source = new PipedFrames(scene, hasReaderThread: true);
        yield return Measure("  with a reader filling the pipe", scene, source, target: 0);
    }

    private static Row Measure(string work, FrameScene scene, ISampleSource source, double target)
    {
        var learner = Learners.Create(new(), scene.Receiver.Measurement.Layout);
        double BatchSeconds()
        {
            var clock = Stopwatch.StartNew();
            for (var frame = 0; frame < FramesInBatch; frame++)
            {
                scene.ReceiveNext(source);
                learner.Update(scene.Receiver.Measurement);
            }

            return clock.Elapsed.TotalSeconds;
        }

        var medianSeconds = Enumerable.Range(0, Batches).Select(_ => BatchSeconds()).Order().ElementAt(Batches / 2);
        var speed = FramesInBatch * (scene.Plan.PeriodSamples / 1e6) / medianSeconds;
        return new(work, "MS/s", speed, "real time at 20 MS/s", RealTimeMegasamples, target)
        {
            Difference = scene.GradientError(),
            Tolerance = 0.5,
        };
    }

    /// <summary>The scene's frames over and over, from memory.</summary>
    private sealed class StoredFrames(FrameScene scene) : ISampleSource
    {
        private readonly BufferSource[] frames = [.. scene.Frames.Select(frame => new BufferSource(frame))];

        public bool Read(long start, int count, IqBuffer target)
        {
            var (period, offset) = Math.DivRem(start, scene.Plan.PeriodSamples);
            return frames[period % frames.Length].Read(offset, count, target);
        }
    }
}
