using Serilog;
using Testbed.Mimo.Results;
using Testbed.Results;

namespace Testbed.Control.Scoring;

/// <summary>Warns of figures that would mislead, each with its likely cause.</summary>
internal sealed class ResultWarnings(ILogger log)
{
    /// <summary>An achieved rate under this share of the rate is well below it.</summary>
    private const double MinAchievedShare = 0.9;

    /// <summary>Clipping this share of the samples leaves distortion about 45 dB down.</summary>
    private const double HarmfulClippedShare = 1e-4;

    /// <summary>Below this SNR, a radio's own impairments hide in the noise.</summary>
    private const double ImpairmentSnrDb = 10;

    /// <summary>Tones of at most so many subcarriers are called for only by long echoes.</summary>
    private const int MaxEchoToneWidth = 4;

    /// <summary>No decoder passes the true rate. One that passes the estimate's by this factor shows the estimate to be wrong.</summary>
    private const double MaxAchievedShare = 1.05;

    /// <summary>With more error than this in a frame's estimate, the scores on it rest much on their correction.</summary>
    private const double MaxErrorShare = 0.25;

    /// <summary>With more than this, a channel that moves can pass for a still one.</summary>
    private const double MaxErrorShareToSeeMovement = 3;
    private const string LearningAdvice = "On a channel that moves, try mxl-track or a shorter frame.period; "
        + "otherwise a smaller learner.step, or with TDD a reciprocity calibration";

    private const string DistortionAdvice = "Its covariances suit the channel, so the radios are the likely cause: "
        + "power that is gathered on one antenna clips and distorts sooner. Lower the users' power_dbfs";

    private readonly HashSet<int> losingTrials = [];

    /// <summary>Set it where the receiver is known to have left interference in the data.</summary>
    public bool HasInterferenceInData { get; set; }

    /// <summary>It warns once for each trial, and may be called while the run goes on.</summary>
    public void CheckAgainstUniform(int index, TrialSummary trial, MeanInterval? advantage)
    {
        var margin = -Score.MinWorthwhileGain * trial.Capacity;
        var loss = trial.GainInterval is [_, var high] && high < margin ? -trial.Gain : null;
        var hasMeasuredGain = trial.GainInterval is [> 0, _];
        loss ??= advantage?.High < margin && !hasMeasuredGain ? -advantage?.Mean : null;
        if (loss is not null && losingTrials.Add(index))
        {
            var isBetterInTheory = advantage?.Mean > 0;
            var advice = isBetterInTheory ? DistortionAdvice : LearningAdvice;
            log.Warning("{Learner} is doing worse than uniform power, by {Loss:0.###} bit/s/Hz. {Advice:l}", trial.Algorithm, loss, advice);
        }
    }

    public void CheckFrameEstimates(double errorShare, bool channelVaries)
    {
        if (errorShare > (channelVaries ? MaxErrorShare : MaxErrorShareToSeeMovement))
        {
            var cause = channelVaries
                ? "The channel moves and each frame's estimate of it is noisy"
                : "Each frame's estimate is too noisy to show whether the channel moves";
            log.Warning(
                "{Cause:l}, so the rate, the capacity and the gain share are uncertain. Quote the achieved rate, or raise frame.pilots",
                cause);
        }
    }

    public void CheckFinal(RunSummary summary, FinalScore headline, AchievedRates achieved)
    {
        foreach (var user in summary.Users.Where(user => user.FramesAbsent > 0))
        {
            var ending = user.OnAir == false
                ? "It was still absent at the end, so the final rates and the capacity leave it out"
                : "It came back";
            log.Warning(
                "User \"{User}\" was absent from {Absent} of {Frames} frames, whose figures do not count it. {Ending}",
                user.Name, user.FramesAbsent, summary.Frames.Used + summary.Frames.Dropped, ending);
        }

        if (headline.GainShare is null)
        {
            WarnOfNoGain(headline);
        }

        CheckAchievedRate(summary, achieved);
    }

    private static string CauseInTheAir(RunSummary summary)
    {
        List<string> causes = [];
        if (summary.ChannelVaries == true)
        {
            causes.Add("a channel that moves within a frame (lower frame.data_symbols)");
        }

        if (summary.Users.Max(user => user.SnrDb) > ImpairmentSnrDb)
        {
            var calibrate = summary.Calibration is null ? "run testbed calibrate, or " : "";
            causes.Add($"the radios' IQ images, phase noise or distortion ({calibrate}lower the power)");
        }

        if (summary.Tones >= summary.Plan!.ActiveSubcarriers / MaxEchoToneWidth)
        {
            causes.Add("echoes beyond the prefix (raise frame.fft_size and frame.prefix)");
        }

        causes.Add("interference during the data (try testbed survey)");
        return $"Look for {string.Join(", or for ", causes)}";
    }

    private string CauseOfShortfall(RunSummary summary, AchievedRates achieved)
    {
        var plan = summary.Plan!;
        var samples = (double)(summary.Frames.Used + summary.Frames.Dropped) * plan.BurstSamples;
        if (achieved.AreMostlyFromPilots)
        {
            return "A subband has too few samples to fit the channel, so the pilots' error counts as noise. "
                + "Raise frame.data_symbols, or use fewer subbands";
        }

        if (summary.Clipped.Transmit > HarmfulClippedShare * samples)
        {
            return $"The likely cause is clipping: the users clipped {summary.Clipped.Transmit} samples. "
                + "Lower their power_dbfs, and raise their gain_db";
        }

        if (summary.Clipped.Receive > HarmfulClippedShare * samples)
        {
            return $"The likely cause is clipping: the receivers clipped {summary.Clipped.Receive} samples. Lower their gain_db";
        }

        return HasInterferenceInData
            ? "The likely cause is the interference, of which some was left in the data"
            : CauseInTheAir(summary);
    }

    private void CheckAchievedRate(RunSummary summary, AchievedRates achieved)
    {
        if (summary.Trials[0] is not { Rate: { } rate } main || achieved.Excess(0) is not { } excess)
        {
            return;
        }

        // The pilots' error is known to lower the achieved rate, so a shortfall then needs no interval to be believed.
        var highestExcess = achieved.AreMostlyFromPilots ? excess.Mean : excess.High;
        if (rate + highestExcess < MinAchievedShare * rate)
        {
            log.Warning(
                "The achieved rate, {Achieved:0.00} bit/s/Hz, is well below the rate of {Rate:0.00} that the channel allows. {Cause}",
                main.AchievedRate, rate, CauseOfShortfall(summary, achieved));
        }
        else if (rate + excess.Low > MaxAchievedShare * rate && summary.ScoredOn == ScoredOn.Estimate)
        {
            log.Warning(
                "The achieved rate, {Achieved:0.00} bit/s/Hz, is above the rate of {Rate:0.00} on the measured channel, "
                + "so that rate and the capacity read low. "
                + "Quote the achieved rate, or raise frame.pilots and estimator.tones_per_subband",
                main.AchievedRate, rate);
        }
    }

    private void WarnOfNoGain(FinalScore headline)
    {
        var reason = headline.Score.WorthwhileGainShare is null
            ? $"under {100 * Score.MinWorthwhileGain}% of it"
            : "which is within the error of the channel estimate";
        log.Warning(
            "There is nothing to gain over uniform power, so there is no gain share: "
            + "the capacity is only {Gain:0.####} bit/s/Hz higher, {Reason}. "
            + "Less power, more user antennas than receive antennas, or subbands on a channel with echoes would give some",
            Math.Max(0, headline.Score.AvailableGain),
            reason);
    }
}
