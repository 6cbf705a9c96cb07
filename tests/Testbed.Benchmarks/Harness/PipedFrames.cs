using Testbed.Radio.Pipeline;

namespace Testbed.Benchmarks.Harness;

/// <summary>A scene's frames, back to back, through the pipe that a radio's reader fills.</summary>
internal sealed class PipedFrames : ISampleSource, IDisposable
{
    private const int PeriodsInPipe = 4;
    private const int SampleBytes = 8;
    private readonly FrameScene scene;
    private readonly IqPipe pipe;
    private readonly CancellationTokenSource stop = new();
    private readonly Task? reader;
    private long written;
    private long reached;

    /// <param name="scene">The frames.</param>
    /// <param name="hasReaderThread">
    /// Whether a second thread fills the pipe, as in a run. If not, each period is written as it is needed.
    /// </param>
    public PipedFrames(FrameScene scene, bool hasReaderThread)
    {
        this.scene = scene;
        var periodBytes = (long)SampleBytes * scene.Plan.ReceiveAntennas * scene.Plan.PeriodSamples;
        pipe = new(scene.Plan.ReceiveAntennas, Math.Max(4 << 20, PeriodsInPipe * periodBytes));
        reader = hasReaderThread ? Task.Factory.StartNew(WriteUntilStopped, TaskCreationOptions.LongRunning) : null;
    }

    public bool Read(long start, int count, IqBuffer target)
    {
        while (reader is null && written < start + count)
        {
            WritePeriod();
        }

        var copied = pipe.Take(start, start + count, target, 0, ref reached, out _);
        while (reached < start + count)
        {
            pipe.WaitForBlock(stop.Token);
            copied += pipe.Take(start, start + count, target, 0, ref reached, out _);
        }

        return copied == count;
    }

    public void Dispose()
    {
        stop.Cancel();
        reader?.Wait();
        pipe.Dispose();
        stop.Dispose();
    }

    private void WritePeriod()
    {
        var period = scene.Plan.PeriodSamples;
        pipe.Write(scene.Frames[written / period % scene.Frames.Length], new(period, written), stop.Token);
        written += period;
    }

    private void WriteUntilStopped()
    {
        try
        {
            while (!stop.IsCancellationRequested)
            {
                WritePeriod();
            }
        }
        catch (OperationCanceledException)
        {
            // It was waiting for room.
        }
    }
}
