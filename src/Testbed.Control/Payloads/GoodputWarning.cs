using Testbed.Results;

namespace Testbed.Control.Payloads;

/// <summary>Warns of a trial whose goodput is far below its achieved rate, or that lost many blocks, with the likely cause.</summary>
internal static class GoodputWarning
{
    /// <summary>Goodput is usually 0.7 to 0.8 of the achieved rate.</summary>
    private const double MinGoodputShare = 0.6;

    /// <summary>Usually 2 or 3% of the blocks are lost.</summary>
    private const double MaxLostShare = 0.2;

    /// <summary>In fewer frames, the losses while the rates settle would pass for a fault.</summary>
    private const int MinFrames = 30;

    private const double HarmfulErasedShare = 0.02;

    /// <summary>Here 256-QAM reaches the highest code rate.</summary>
    private const double SaturatingSinrDb = 25;

    /// <summary>In a block with fewer information bits, the CRC and the code's gap take a third or more.</summary>
    private const double ShortBlockBits = 600;

    /// <summary>If no stream is stronger, the pilots and the phase references are close to the noise.</summary>
    private const double WeakSinrDb = -3;

    /// <param name="run">The run, with its scores.</param>
    /// <param name="trial">One of its trials, with its payload's figures.</param>
    /// <param name="tally">That trial's.</param>
    /// <returns>Null if there is nothing to warn of.</returns>
    public static string? Of(RunSummary run, TrialSummary trial, PayloadTally tally)
    {
        if (trial.Payload is not { FramesDecoded: >= MinFrames, Blocks: > 0 } payload)
        {
            return null;
        }

        var lostShare = (double)payload.BlockErrors / payload.Blocks;
        var hasLostMany = lostShare > MaxLostShare;
        var isFarBelow = trial.Goodput < MinGoodputShare * trial.AchievedRate;
        if (!isFarBelow && !hasLostMany)
        {
            return null;
        }

        var share = trial.Goodput / trial.AchievedRate;
        FormattableString shortfall = $"its goodput is only {share:0%} of its achieved rate, where 70 to 80% is usual";
        FormattableString losses = $"{lostShare:0%} of its blocks were lost, where 2 or 3% is usual";
        var finding = FormattableString.Invariant(hasLostMany ? losses : shortfall);
        return $"{trial.Algorithm}: {finding}. {Cause(run, payload, tally, hasLostMany)}";
    }

    private static string Cause(RunSummary run, PayloadSummary payload, PayloadTally tally, bool hasLostMany)
    {
        if (tally.ErasedShare > HarmfulErasedShare)
        {
            return "The likely cause is interference, which erases symbols after their rate was chosen. Try testbed survey";
        }

        if (run.ChannelVaries == true)
        {
            return "The likely cause is a channel that moves, since rates are chosen some frames ahead. "
                + "Shorten frame.period and radio.lead_time";
        }

        if (payload.Streams.All(stream => stream.SinrDb < WeakSinrDb))
        {
            return "The likely cause is weak signals, whose blocks are short and whose channel and phase are hard to estimate. "
                + "Raise the users' power, frame.fft_size or frame.pilots";
        }

        if (tally.MeanBlockBits < ShortBlockBits && !hasLostMany)
        {
            return "The likely cause is short blocks, which lose most to the CRC and the code. Raise frame.data_symbols or frame.fft_size";
        }

        var isSaturated = payload.Streams.Any(stream => stream.SinrDb > SaturatingSinrDb);
        if (isSaturated && !hasLostMany)
        {
            return "The likely cause is a very high SINR, since no stream carries more than 7.2 bits for each symbol. "
                + "Compare learners at a lower power";
        }

        return "Look for the radios' distortion (run testbed calibrate, or lower the power), for noisy channel estimates "
            + "(raise frame.pilots), or for echoes beyond the prefix (raise frame.fft_size and frame.prefix)";
    }
}
