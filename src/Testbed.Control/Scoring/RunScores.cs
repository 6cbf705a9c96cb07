using Serilog;
using Testbed.Air.Frames;
using Testbed.Air.Receiver;
using Testbed.Control.Trials;
using Testbed.Mimo;
using Testbed.Mimo.Results;
using Testbed.Results;

namespace Testbed.Control.Scoring;

/// <summary>Scores each finished frame for its trial, and gives the figures of the summary. It belongs to the scoring thread until the loop ends.</summary>
internal sealed class RunScores(FramePlan plan, ToneMap tones, FrameReceiver receiver, TrialSet trials, IChannelTruth? truth, ILogger log)
{
    private readonly ChannelScorer scorer = new(plan, tones, truth, log);
    private readonly LinkTally links = new(plan.Users);

    public ChannelAverage MeasuredChannel => scorer.Measured;

    /// <summary>Takes in a frame, and fills its row where there is one. Returns its score; null if it was dropped or there was no time.</summary>
    public Score? Add(FrameRecord frame, bool isBehind, FrameRow? row)
    {
        links.Add(frame);
        var score = frame.IsSound ? AddSound(frame, isBehind) : null;
        if (row is not null)
        {
            Fill(row, frame, score);
        }

        return score;
    }

    /// <summary>Adds the scores to a summary. Until <paramref name="isFinal"/> they are those of the last frame.</summary>
    public RunSummary Describe(RunSummary summary, bool isFinal)
    {
        var main = trials.Main;
        var covariances = isFinal ? main.Covariances : main.Scores.Learned;
        var headline = Headline(main.Scores, covariances, isFinal);
        var hasGuarantee = isFinal && headline is not null && !scorer.Varies;
        return summary with
        {
            Rate = headline?.Score.Rate,
            UniformRate = headline?.Score.UniformRate,
            Capacity = headline?.Score.Capacity,
            GainShare = headline?.Score.GainShare,
            NormalizedThroughput = headline?.Score.NormalizedThroughput,
            NashGap = headline?.NashGap,
            DualityGap = headline?.DualityGap,
            MeasuredRate = main.Scores.MeasuredRate,
            ChannelVaries = headline is null ? null : scorer.Varies,
            Guarantee = hasGuarantee ? Guarantee.Of(main.Guarantee, headline!.Score.Capacity) : null,
            Users = [.. summary.Users.Select((user, index) => DescribeUser(user.Name, index, covariances, headline))],
            Frames = summary.Frames with { Used = trials.Used, Dropped = trials.Dropped },
            Clipped = new(links.TransmitClipped, links.ReceiveClipped),
            Tones = tones.Count,
        };
    }

    /// <summary>What the receiver saw: its spectrum, and the gain of every link.</summary>
    public Signals DescribeSignals()
    {
        double[] frequenciesHz = [.. Enumerable.Range(0, plan.FftSize).Select(bin => receiver.SignalSpectrum.Frequency(bin) * plan.SampleRateHz)];
        double[] Row(int antenna) => [.. Enumerable.Range(0, plan.TransmitAntennas).Select(column => LinkSnrDb(antenna, column))];
        return new()
        {
            Spectrum = new(frequenciesHz, receiver.SignalSpectrum.ToDbfs(), receiver.NoiseSpectrum.ToDbfs()),
            LinkSnrDb = [.. Enumerable.Range(0, plan.ReceiveAntennas).Select(Row)],
        };
    }

    private Score? AddSound(FrameRecord frame, bool isBehind)
    {
        var scores = trials[frame.Trial].Scores;
        scores.AddFrame(frame);
        scorer.Observe(frame);
        if (isBehind && scores.HasScored)
        {
            return null;
        }

        var score = scorer.Score(frame);
        scores.AddScore(score, scorer.UserRates);
        return score;
    }

    private void Fill(FrameRow row, FrameRecord frame, Score? score)
    {
        row.Number = frame.Number;
        row.Damage = frame.Damage;
        row.Score = score;
        row.MeasuredRate = frame.MeasuredRate;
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
            return new(scores.Mean, scores.MeanUserRates);
        }

        return isFinal ? scorer.ScoreFinal(covariances) : new(scores.Last, scores.LastUserRates);
    }

    private UserSummary DescribeUser(string? name, int user, CovarianceProfile covariances, FinalScore? headline)
    {
        var link = links.Links[user];
        return UserSummary.Of(covariances, user, headline?.UserRates[user]) with
        {
            Name = name,
            SnrDb = link.IsHeard ? link.SnrDb : null,
            CfoHz = link.IsHeard ? link.CfoHz : null,
            DelaySamples = link.IsHeard ? link.DelaySamples : null,
            FramesAbsent = links.Absent[user],
        };
    }

    private double LinkSnrDb(int antenna, int column)
    {
        var powers = tones.Layout.Tones.Select((tone, index) => tone.Weight * Math.Pow(MeasuredChannel.Channels[index][antenna, column].Magnitude, 2));
        return Decibels.FromPower(powers.Sum());
    }
}
