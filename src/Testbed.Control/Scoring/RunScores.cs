using Serilog;
using Testbed.Air.Frames;
using Testbed.Air.Receiver;
using Testbed.Control.Trials;
using Testbed.Mimo;
using Testbed.Mimo.Results;
using Testbed.Results;

namespace Testbed.Control.Scoring;

/// <summary>
/// Scores each finished frame for its trial, and gives the figures of the summary. It belongs to the scoring thread
/// until the loop ends.
/// </summary>
internal sealed class RunScores(FramePlan plan, ToneMap tones, FrameReceiver receiver, TrialSet trials, IChannelTruth? truth, ILogger log)
{
    private const int Main = 0;
    private readonly ChannelScorer scorer = new(plan, tones, trials.Count, truth, log);
    private readonly LinkTally links = new(plan.Users);
    private readonly SteadyScores steady = new(trials.Count);
    private readonly AchievedRates achieved = new(plan, [.. trials.All.Select(trial => trial.Entrant.IsOnAir)]);
    private readonly ResultWarnings warnings = new(log);

    public ChannelAverage MeasuredChannel => scorer.Measured;

    /// <summary>
    /// Takes in a frame, and fills its row where there is one. Returns its score; null if it was dropped or there was no time.
    /// </summary>
    public Score? Add(FrameRecord frame, FrameRecord? next, bool isBehind, FrameRow? row)
    {
        links.Add(frame);
        var score = frame.IsSound ? AddSound(frame, next, isBehind) : null;
        var achievedRate = frame.IsSound ? achieved.Add(frame, score) : double.NaN;
        if (row is not null)
        {
            Fill(row, frame, score, achievedRate);
        }

        return score;
    }

    /// <summary>
    /// Adds the scores to a summary, and warns of any that would mislead. Until <paramref name="isFinal"/> they are the
    /// last frame's.
    /// </summary>
    public RunSummary Describe(RunSummary summary, bool isFinal)
    {
        var main = trials.Main;
        var covariances = isFinal ? main.Covariances : main.Scores.Learned;
        var headline = Headline(main.Scores, covariances, isFinal);
        var hasGuarantee = isFinal && headline is not null && !scorer.Varies;
        TrialSummary[] all = [.. Enumerable.Range(0, trials.Count)
            .Select(trial => DescribeTrial(trial, hasGain: headline?.GainShare is not null))];
        summary = summary with
        {
            AchievedRate = all[Main].AchievedRate,
            AchievedRateInterval = all[Main].AchievedRateInterval,
            Trials = all,
            Rate = headline?.Score.Rate,
            UniformRate = headline?.Score.UniformRate,
            Capacity = headline?.Score.Capacity,
            AvailableGain = headline?.Score.AvailableGain,
            GainShare = headline?.GainShare,
            NormalizedThroughput = headline?.Score.NormalizedThroughput,
            NashGap = headline?.NashGap,
            DualityGap = headline?.DualityGap,
            MeasuredRate = main.Scores.MeasuredRate,
            ChannelVaries = headline is null ? null : scorer.Varies,
            Guarantee = hasGuarantee ? Guarantee.Of(main.Guarantee, headline!.Score.Capacity) : null,
            Users = [.. summary.Users.Select((user, index) => DescribeUser(user.Name, index, covariances, headline))],
            Frames = summary.Frames with { Used = trials.Used, Dropped = trials.Dropped },
            FramesWithoutAchievedRate = achieved.FramesSkipped,
            Clipped = new(links.TransmitClipped, links.ReceiveClipped),
            Tones = tones.Count,
        };
        Warn(summary, isFinal ? headline : null);
        return summary;
    }

    /// <summary>Notes that the receiver left interference in the data, which explains a low achieved rate.</summary>
    public void NoteInterferenceInData() => warnings.HasInterferenceInData = true;

    /// <summary>What the receiver saw: its spectrum, and the gain of every link.</summary>
    public Signals DescribeSignals()
    {
        double[] frequenciesHz = [.. Enumerable.Range(0, plan.FftSize)
            .Select(bin => receiver.SignalSpectrum.Frequency(bin) * plan.SampleRateHz)];
        double[] Row(int antenna) => [.. Enumerable.Range(0, plan.TransmitAntennas).Select(column => LinkSnrDb(antenna, column))];
        return new()
        {
            Spectrum = new(frequenciesHz, receiver.SignalSpectrum.ToDbfs(), receiver.NoiseSpectrum.ToDbfs()),
            LinkSnrDb = [.. Enumerable.Range(0, plan.ReceiveAntennas).Select(Row)],
        };
    }

    private Score? AddSound(FrameRecord frame, FrameRecord? next, bool isBehind)
    {
        var scores = trials[frame.Trial].Scores;
        scores.AddFrame(frame);
        scorer.Observe(frame);
        if (isBehind && scores.HasScored)
        {
            return null;
        }

        var score = scorer.Score(frame, next);
        scores.AddScore(score, scorer.UserRates);
        steady.Add(frame.Trial, score);
        return score;
    }

    private void Fill(FrameRow row, FrameRecord frame, Score? score, double achievedRate)
    {
        row.Number = frame.Number;
        row.Trial = frame.Trial;
        row.Damage = frame.Damage;
        row.Score = score;
        row.MeasuredRate = frame.MeasuredRate;
        row.AchievedRate = achievedRate;
        row.Lead = frame.Lead;
        row.TransmitClipped = frame.TransmitClipped;
        row.ReceiveClipped = frame.ReceiveClipped;
        frame.Links.CopyTo(row.Links, 0);
        for (var user = 0; user < plan.Users; user++)
        {
            row.UserRates[user] = score is not null && frame.Present[user] ? scorer.UserRates[user] : double.NaN;
        }
    }

    private FinalScore? Headline(TrialScores scores, CovarianceProfile covariances, bool isFinal)
    {
        if (!scores.HasScored)
        {
            return null;
        }

        if (scorer.Varies)
        {
            return new(scores.Mean, scores.MeanUserRates, scorer.FrameGainError);
        }

        return isFinal ? scorer.ScoreFinal(covariances, links.OnAir) : new(scores.Last, scores.LastUserRates, GainError: 0);
    }

    private TrialSummary DescribeTrial(int index, bool hasGain)
    {
        var trial = trials[index];
        var score = steady.Mean(index);
        var rate = achieved.Rate(index);
        var gain = trials.Baseline is { } baseline ? achieved.Difference(index, baseline) : null;
        return new()
        {
            Algorithm = trial.Name,
            FramesUsed = trial.Used,
            FramesDropped = trial.Dropped,
            Rate = score?.Rate,
            UniformRate = score?.UniformRate,
            Capacity = score?.Capacity,
            GainShare = hasGain ? score?.WorthwhileGainShare : null,
            AchievedRate = rate?.Mean,
            AchievedRateInterval = rate?.Ends,
            Gain = gain?.Mean,
            GainInterval = gain?.Ends,
        };
    }

    private UserSummary DescribeUser(string? name, int user, CovarianceProfile covariances, FinalScore? headline)
    {
        var link = links.Links[user];
        return UserSummary.Of(covariances, user, headline?.UserRates[user]) with
        {
            Name = name,
            AchievedRate = achieved.UserRate(Main, user),
            SnrDb = link.IsHeard ? link.SnrDb : null,
            CfoHz = link.IsHeard ? link.CfoHz : null,
            DelaySamples = link.IsHeard ? link.DelaySamples : null,
            FramesAbsent = links.Absent[user],
            OnAir = links.OnAir[user],
        };
    }

    private void Warn(RunSummary summary, FinalScore? final)
    {
        foreach (var (index, trial) in summary.Trials.Index().Where(pair => !trials[pair.Index].Entrant.IsUniform))
        {
            warnings.CheckAgainstUniform(index, trial, steady.Advantage(index));
        }

        if (final is not null)
        {
            warnings.CheckFinal(summary, final, achieved);
            warnings.CheckFrameEstimates(scorer.FrameErrorShare, scorer.Varies);
        }
    }

    private double LinkSnrDb(int antenna, int column)
    {
        var powers = tones.Layout.Tones.Select(
            (tone, index) => tone.Weight * Math.Pow(MeasuredChannel.Channels[index][antenna, column].Magnitude, 2));
        return Decibels.FromPower(powers.Sum());
    }
}
