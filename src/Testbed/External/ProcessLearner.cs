using Testbed.Mimo;

namespace Testbed.External;

/// <summary>
/// A learner in another process. In virtual time each update waits for its answer. On the wall clock it does not:
/// the covariances stay as they are until the answer has come, and the measurements in between are not sent.
/// </summary>
internal sealed class ProcessLearner : ILateLearner, IDisposable
{
    // An answer that comes this soon is waited for, as long as the last did too. It would otherwise be a whole frame late.
    private static readonly TimeSpan PromptAnswer = TimeSpan.FromMilliseconds(1);

    // A mean lateness below this is the host's doing, and draws no warning.
    private const double NotableLateFrames = 0.5;

    private readonly LearnerProcess process;
    private readonly LearnerContext context;
    private readonly LearnerProtocol protocol;
    private long? openFrame;
    private long lastFrame;
    private long lastLateFrames;
    private bool isPrompt = true;
    private long measurements;
    private long answers;
    private long sumLateFrames;
    private long maxLateFrames;
    private TimeSpan sumRoundTrips;

    public ProcessLearner(LearnerProcess process, LearnerContext context)
    {
        this.process = process;
        this.context = context;
        protocol = new(context.Layout, context.Pilots);
        Covariances = new(context.Layout);
        protocol.WriteLayout();
        process.Ask(protocol.Message, answerCount: 0, frame: null);
        if (!context.IsRealTime)
        {
            process.Wait(context.Cancel);
        }
    }

    public CovarianceProfile Covariances { get; }

    public LearnerLateness? Lateness
    {
        get
        {
            // An answer that is still due is at least as late as the run is old.
            var max = Math.Max(maxLateFrames, lastFrame - (openFrame ?? lastFrame));
            return context.IsRealTime ? new(measurements, answers, Mean(sumLateFrames), max, Mean(sumRoundTrips.TotalSeconds)) : null;
        }
    }

    public void Update(Measurement measurement)
    {
        measurements++;
        lastFrame = measurement.Frame;
        if (!process.TryWait(TimeSpan.Zero, context.Cancel))
        {
            return;
        }

        TakeAnswer();
        protocol.WriteMeasurement(measurement, measurement.Lead + lastLateFrames);
        process.Ask(protocol.Message, protocol.AnswerCount, measurement.Frame);
        openFrame = measurement.Frame;
        if (!context.IsRealTime)
        {
            process.Wait(context.Cancel);
            TakeAnswer();
        }
        else if (isPrompt && process.TryWait(PromptAnswer, context.Cancel))
        {
            TakeAnswer();
        }
    }

    public void Dispose()
    {
        var isLate = Lateness is { Measurements: > 0 } lateness
            && (lateness.MeanFrames is not < NotableLateFrames || 2 * answers < measurements);
        if (isLate)
        {
            var figures = answers == 0
                ? ""
                : $" It took {Mean(sumRoundTrips.TotalMilliseconds):0.#} ms for each, and was {Mean(sumLateFrames):0.#} "
                    + "frames late on average.";
            context.Warn(
                $"The learner was slower than the radios, and answered {answers} of {measurements} frames.{figures} Frames "
                + "carried its last answer.");
        }

        process.Dispose();
    }

    private double? Mean(double sum) => answers > 0 ? sum / answers : null;

    private void TakeAnswer()
    {
        if (openFrame is not { } frame)
        {
            return;
        }

        protocol.ReadCovariances(process.Answer, Covariances);
        openFrame = null;
        lastLateFrames = lastFrame - frame;
        isPrompt = process.RoundTrip < PromptAnswer;
        answers++;
        sumLateFrames += lastLateFrames;
        maxLateFrames = Math.Max(maxLateFrames, lastLateFrames);
        sumRoundTrips += process.RoundTrip;
    }
}
