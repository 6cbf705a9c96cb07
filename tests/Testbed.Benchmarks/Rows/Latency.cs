using System.Diagnostics;
using Testbed.Benchmarks.Harness;
using Testbed.Mimo.Learning;
using Testbed.Radio.Pipeline;

namespace Testbed.Benchmarks.Rows;

/// <summary>From the last sample of a frame of the paper's size to the next covariances.</summary>
internal sealed class Latency : IBenchmark
{
    private const int Frames = 2000;

    public string Name => "latency";

    public int Order => 50;

    public IEnumerable<Row> Run()
    {
        var scene = FrameScene.OfThePaper();
        var learner = Learners.Create(new(), scene.Receiver.Measurement.Layout);
        var (source, milliseconds) = (new StampedFrame(), new double[Frames]);
        var whole = Stopwatch.StartNew();
        for (var frame = 0; frame < Frames; frame++)
        {
            (source.Frame, scene.Ticket.Period) = (new(scene.Frames[frame % scene.Frames.Length]), frame);
            scene.Receiver.Receive(source, scene.Ticket);
            scene.Receiver.Accept(scene.Ticket);
            learner.Update(scene.Receiver.Measurement);
            milliseconds[frame] = Stopwatch.GetElapsedTime(source.LastRead).TotalMilliseconds;
        }

        Array.Sort(milliseconds);
        yield return new("Last sample to covariances, N = 24, p99", "ms", milliseconds[Frames * 99 / 100], "the 5 ms frame", 5, 5)
        {
            LowerIsBetter = true,
            Difference = scene.GradientError(),
            Tolerance = 0.5,
        };
        yield return new("Receiving that whole frame, mean", "ms", whole.Elapsed.TotalMilliseconds / Frames, "its period at 1 MS/s", scene.Plan.PeriodSeconds * 1e3, 1) { LowerIsBetter = true };
    }

    /// <summary>Notes when samples were last asked for, which is the soonest that the last of them could have arrived.</summary>
    private sealed class StampedFrame : ISampleSource
    {
        public BufferSource? Frame { get; set; }

        public long LastRead { get; private set; }

        public bool Read(long start, int count, IqBuffer target)
        {
            LastRead = Stopwatch.GetTimestamp();
            return Frame!.Read(start, count, target);
        }
    }
}
