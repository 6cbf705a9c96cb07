using Testbed.Mimo.Learning;
using Testbed.Mimo.Rates;
using Testbed.Mimo.Results;

namespace Testbed.Mimo.Simulation;

/// <summary>The closed loop on matrices: channel, measurement, learner, and a delay before its answer is on the air.</summary>
internal sealed class MatrixLoop
{
    private readonly MatrixChannel channel;
    private readonly SimulatedFeedback feedback;
    private readonly CovarianceProfile[] inFlight;

    public MatrixLoop(MatrixChannel channel, LearnerOptions learner, FeedbackOptions feedback)
        : this(channel, Learners.Create(learner, channel.Layout), feedback, learner.Seed)
    {
    }

    public MatrixLoop(MatrixChannel channel, ILearner learner, FeedbackOptions feedback, long seed)
    {
        var layout = channel.Layout;
        this.channel = channel;
        this.feedback = new(layout, feedback, seed);
        inFlight = [.. Enumerable.Range(0, feedback.Lead).Select(_ => new CovarianceProfile(layout))];
        Array.ForEach(inFlight, first => first.CopyFrom(learner.Covariances));
        Learner = learner;
        Channels = new(layout);
        Calculator = new(layout);
        Guarantee = new(layout);
        channel.Fill(0, Channels);
    }

    public ILearner Learner { get; }

    /// <summary>The true channel of the last frame.</summary>
    public ChannelSet Channels { get; }

    /// <summary>The covariances that the last frame carried.</summary>
    public CovarianceProfile Carried => feedback.Measurement.Carried;

    public RateCalculator Calculator { get; }

    public GuaranteeTracker Guarantee { get; }

    /// <summary>Frames done.</summary>
    public long Frames { get; private set; }

    /// <summary>The rate of the learner's latest covariances on the last frame's channel.</summary>
    public double LatestRate => Calculator.SumRate(Channels, Learner.Covariances);

    /// <summary>Runs one frame and returns its causal rate: that of covariances chosen before its channel was seen.</summary>
    /// <param name="dropped">True to lose the measurement, as when a frame is damaged.</param>
    public double Step(bool dropped = false)
    {
        if (channel.Varies && Frames > 0)
        {
            channel.Fill(Frames, Channels);
        }

        var slot = inFlight[Frames % inFlight.Length];
        var rate = feedback.Measure(Frames++, Channels, slot);
        if (!dropped)
        {
            Learner.Update(feedback.Measurement);
            Guarantee.Add(Learner, feedback.Measurement, rate);
        }

        slot.CopyFrom(Learner.Covariances);
        return rate;
    }
}
