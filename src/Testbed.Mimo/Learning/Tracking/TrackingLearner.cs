using Testbed.Mimo.Rates;

namespace Testbed.Mimo.Learning.Tracking;

/// <summary>
/// MXL for moving users. Each frame it predicts the channel that its answer will meet, forgets part of its scores, and takes
/// a few steps on the prediction. It then blends the result with uniform power, by as much as such answers have been paying.
/// </summary>
internal sealed class TrackingLearner : ILearner
{
    private const double ScoresKept = 0.3;

    /// <summary>In units of 1/tr(QV): the largest step that is stable at any SNR.</summary>
    private const double Step = 2;

    // Trust never reaches 0, so there is always a direction to judge. It may pass 1, so that one bad frame costs nothing.
    private const double FirstTrust = 0.8;
    private const double MinTrust = 0.02;
    private const double MaxTrust = 1.1;

    private readonly UplinkLayout layout;
    private readonly int stepsPerFrame;
    private readonly StepSchedule? chosenSteps;
    private readonly ChannelPredictor predictor;
    private readonly ChannelSet channels;
    private readonly RateCalculator calculator;
    private readonly ScoreMatrices scores;
    private readonly UserMatrices gradients;
    private readonly CovarianceProfile best;
    private readonly CovarianceProfile uniform;
    private readonly double[] trust;
    private long updates;

    public TrackingLearner(LearnerOptions options, UplinkLayout layout)
    {
        this.layout = layout;
        stepsPerFrame = options.TrackSteps;
        chosenSteps = StepRule.Parse(options.Step, "step").Kind == StepKind.Automatic ? null : new(options, layout);
        predictor = new(layout);
        channels = new(layout);
        calculator = new(layout);
        scores = new(layout);
        gradients = new(layout);
        best = new(layout);
        uniform = new(layout);
        Covariances = new(layout);
        trust = [.. Enumerable.Repeat(FirstTrust, layout.Users)];
    }

    public CovarianceProfile Covariances { get; }

    public void Update(Measurement measurement)
    {
        updates++;
        if (!TryPredict(measurement))
        {
            return;
        }

        for (var user = 0; user < layout.Users; user++)
        {
            scores.Forget(user, ScoresKept);
        }

        for (var step = 0; step < stepsPerFrame; step++)
        {
            Climb(measurement.Present);
        }

        for (var user = 0; user < layout.Users; user++)
        {
            if (measurement.Present[user])
            {
                Judge(measurement, user);
                Covariances.Matrices.CopyFrom(best.Matrices, user);
                Covariances.Matrices.Combine(user, Math.Min(1, trust[user]), uniform.Matrices, 1 - Math.Min(1, trust[user]));
            }
        }
    }

    private bool TryPredict(Measurement measurement)
    {
        predictor.Update(measurement);
        for (var tone = 0; tone < layout.ToneSpan.Length; tone++)
        {
            if (!channels.TryWhiten(tone, predictor[tone], measurement.Noise(tone)))
            {
                return false;
            }
        }

        return true;
    }

    private void Climb(bool[] present)
    {
        calculator.SumRate(channels, best, gradients);
        chosenSteps?.Begin(gradients, best, present, 1);
        var slope = 0.0;
        for (var user = 0; user < layout.Users; user++)
        {
            var before = gradients.Dot(user, best.Matrices);
            var level = Math.Max(before, Math.Sqrt(gradients.Dot(user, gradients) / (layout.Subbands * layout.Antennas(user))));
            if (level > 1e-100)
            {
                scores.Advance(user, gradients, chosenSteps?[user] ?? (Step / level), best);
                slope += gradients.Dot(user, best.Matrices) - before;
            }
        }

        chosenSteps?.End(slope);
    }

    /// <summary>Moves the trust along the measured slope of the rate, in the direction from uniform power to what was on the air.</summary>
    private void Judge(Measurement measurement, int user)
    {
        var v = measurement.Gradients;
        var carried = measurement.Carried.Matrices;
        var distance = carried.Dot(user, carried) - (2 * carried.Dot(user, uniform.Matrices))
            + uniform.Matrices.Dot(user, uniform.Matrices);
        var size = Math.Sqrt(v.Dot(user, v));
        if (distance > 1e-10 && size > 0 && double.IsFinite(size))
        {
            var slope = (v.Dot(user, carried) - v.Dot(user, uniform.Matrices)) / Math.Sqrt(distance) / size;
            trust[user] = Math.Clamp(trust[user] + (Math.Max(0.1, 4.0 / (updates + 3)) * slope), MinTrust, MaxTrust);
        }
    }
}
