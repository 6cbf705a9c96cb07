using Testbed.Modem.Framing;
using Testbed.Modem.Receiver;
using Testbed.Results;

namespace Testbed.Control.Payloads;

/// <summary>One trial's figures for the summary. The rates are null until a frame has been decoded.</summary>
internal sealed record PayloadFigures(double? Goodput, double[]? GoodputInterval, double? ThroughputBps, PayloadSummary Payload);

/// <summary>Counts one trial's errors, by comparing what was decoded with what was sent. Any thread may use it.</summary>
internal sealed class PayloadTally(PayloadContext context, int trial)
{
    private const int MaxConstellations = 6;
    private readonly Lock gate = new();
    private readonly int frameCells = context.Plan.DataSymbols * context.Plan.ActiveSubcarriers;
    private readonly StreamTally[] streams = [.. Enumerable.Range(0, context.Plan.TransmitAntennas).Select(_ => new StreamTally())];
    private readonly (double Goodput, long Periods)[] recent = new (double, long)[context.Experiment.Estimator.AverageFrames];
    private long decodedFrames;
    private long notDecoded;
    private long undetectedErrors;
    private int lastFrame;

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
            }

            recent[decodedFrames % recent.Length] = (goodput, frame.Periods);
            decodedFrames++;
            lastFrame = frame.Grant.Frame;
        }
    }

    /// <summary>Adds the periods that were lost after the last decoded frame.</summary>
    public void ChargeLastFrame(long periods)
    {
        lock (gate)
        {
            recent[Math.Max(0, decodedFrames - 1) % recent.Length].Periods += periods;
        }
    }

    public PayloadFigures Describe()
    {
        lock (gate)
        {
            StreamSummary[] used = [.. streams.Where(stream => stream.Frames > 0).Select(stream => stream.Describe())];
            var blocks = used.Sum(stream => stream.Blocks);
            var errors = used.Sum(stream => stream.BlockErrors);
            var payload = new PayloadSummary(decodedFrames, Interlocked.Read(ref notDecoded), blocks, errors, undetectedErrors)
            {
                Streams = used,
            };
            if (decodedFrames == 0)
            {
                return new(null, null, null, payload);
            }

            // As for the other rates, the first half of a run is left out, when the learner was still climbing.
            var count = (int)Math.Min(recent.Length, (decodedFrames + 1) / 2);
            var last = Enumerable.Range(0, count).Select(index => recent[(decodedFrames - count + index) % recent.Length]).ToArray();
            double[] goodputs = [.. last.Select(frame => frame.Goodput)];
            var seconds = last.Sum(frame => frame.Periods) * context.Plan.PeriodSeconds;
            return new(goodputs.Average(), null, goodputs.Sum() * frameCells / seconds, payload);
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
