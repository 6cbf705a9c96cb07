using Testbed.Mimo.Results;
using Testbed.Modem.Framing;
using Testbed.Modem.Receiver;
using Testbed.Results;

namespace Testbed.Control.Payloads;

/// <summary>Counts one trial's errors, by comparing what was decoded with what was sent. Any thread may use it.</summary>
internal sealed class PayloadTally(PayloadContext context, int trial)
{
    private const int MaxConstellations = 6;
    private const int GoodputColumn = 0;
    private const int PeriodsColumn = 1;

    /// <summary>The share of its frames that the series gives the mean of.</summary>
    private const double SteadyShare = 2.0 / 3;

    /// <summary>The rule of three: an event not seen in n trials has a rate below 3/n, at 95%.</summary>
    private const double UnseenLosses = 3;

    private readonly Lock gate = new();
    private readonly int frameCells = context.Plan.DataSymbols * context.Plan.ActiveSubcarriers;
    private readonly StreamTally[] streams = [.. Enumerable.Range(0, context.Plan.TransmitAntennas).Select(_ => new StreamTally())];
    private readonly PairedSeries series = new([true], columns: 2);
    private long seriesFrames;
    private long endPeriods;
    private long decodedFrames;
    private long notDecoded;
    private long undetectedErrors;
    private int lastFrame;
    private long sentBlocks;
    private long sentBits;
    private double erasedBlocks;

    /// <summary>The share of the blocks' symbols that interference erased. Read it once no frame can follow.</summary>
    public double ErasedShare => erasedBlocks / sentBlocks;

    /// <summary>The mean information bits in a block. Read it once no frame can follow.</summary>
    public double MeanBlockBits => (double)sentBits / sentBlocks;

    public void CountNotDecoded() => Interlocked.Increment(ref notDecoded);

    /// <summary>Takes in a frame, and replaces <paramref name="rows"/> with those of its streams.</summary>
    public void Add(CodedFrame frame, DecodedFrame decoded, List<StreamRow> rows)
    {
        lock (gate)
        {
            rows.Clear();
            var goodput = 0.0;
            foreach (var stream in frame.Grant.Streams)
            {
                var row = Compare(frame, stream, decoded);
                streams[stream.Column].Add(row, decoded.Streams[stream.Column]);
                rows.Add(row);
                goodput += row.Goodput;
                sentBlocks += stream.Blocks;
                sentBits += 8L * stream.Blocks * stream.Format.Bytes;
                erasedBlocks += stream.Blocks * (1 - decoded.Streams[stream.Column].CleanShare);
            }

            // The first frames are sent before anything is known of the channel. They would weigh on a short run.
            if (seriesFrames > 0 || rows.Count > 0)
            {
                series.Add(0, [goodput, frame.Periods]);
                seriesFrames++;
            }

            decodedFrames++;
            lastFrame = frame.Grant.Frame;
        }
    }

    /// <summary>Counts the periods that were lost after the last decoded frame.</summary>
    public void ChargeEnd(long periods)
    {
        lock (gate)
        {
            endPeriods = periods;
        }
    }

    /// <summary>Adds its figures to a trial's. The rates are null before the first frame, and zero before the first block.</summary>
    public TrialSummary Describe(TrialSummary summary)
    {
        lock (gate)
        {
            summary = summary with { Payload = Counts() };
            if (series.Steady(0, GoodputColumn) is not { } goodput)
            {
                return decodedFrames == 0 ? summary : summary with { Goodput = 0, ThroughputBps = 0 };
            }

            var frames = Math.Ceiling(SteadyShare * seriesFrames);
            var periodsPerFrame = series.Steady(0, PeriodsColumn)!.Value.Mean + (endPeriods / frames);
            return summary with
            {
                Goodput = goodput.Mean,
                GoodputInterval = Interval(goodput, frames),
                ThroughputBps = goodput.Mean * frameCells / (periodsPerFrame * context.Plan.PeriodSeconds),
            };
        }
    }

    /// <summary>Those of the last decoded frame, strongest modes first.</summary>
    public Constellation[] Constellations()
    {
        lock (gate)
        {
            var latest = streams.Where(stream => stream.Frames > 0 && stream.Last.Frame == lastFrame).OrderBy(stream => stream.Last.Mode);
            return [.. latest.Take(MaxConstellations).Select(stream => stream.LastConstellation())];
        }
    }

    /// <summary>Lost frames are rare and large, so a short run may show none. The low end allows for some that were not seen.</summary>
    private static double[]? Interval(MeanInterval goodput, double frames)
    {
        if (goodput.HalfWidth is not { } halfWidth)
        {
            return null;
        }

        var below = double.Hypot(halfWidth, UnseenLosses * goodput.Mean / frames);
        return [Math.Max(0, goodput.Mean - below), goodput.Mean + halfWidth];
    }

    private PayloadSummary Counts()
    {
        StreamSummary[] used = [.. streams.Where(stream => stream.Frames > 0).Select(stream => stream.Describe())];
        var blocks = used.Sum(stream => stream.Blocks);
        var errors = used.Sum(stream => stream.BlockErrors);
        return new(decodedFrames, Interlocked.Read(ref notDecoded), blocks, errors, undetectedErrors) { Streams = used };
    }

    private StreamRow Compare(CodedFrame frame, StreamGrant stream, DecodedFrame decoded)
    {
        var correct = 0;
        for (var block = 0; block < stream.Blocks; block++)
        {
            var range = stream.BlockStart(block)..stream.BlockStart(block + 1);
            var passed = decoded.Passed[stream.FirstBlock + block];
            var isCorrect = passed && decoded.Bytes.AsSpan(range).SequenceEqual(frame.Bytes.AsSpan(range));
            correct += isCorrect ? 1 : 0;
            undetectedErrors += passed && !isCorrect ? 1 : 0;
        }

        var result = decoded.Streams[stream.Column];
        return new()
        {
            Frame = frame.Grant.Frame,
            Seconds = frame.Seconds,
            Trial = trial,
            User = stream.User,
            Mode = stream.Mode,
            ModulationBits = stream.Format.Modulation.BitsPerSymbol,
            CodeRate = stream.Format.CodeRate,
            Blocks = stream.Blocks,
            BlockErrors = stream.Blocks - correct,
            Goodput = 8.0 * correct * stream.Format.Bytes / frameCells,
            SinrDb = Decibels.FromPower(result.Sinr),
            EvmDb = Decibels.FromPower(result.ErrorPower),
        };
    }
}
