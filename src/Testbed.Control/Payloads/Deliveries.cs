using Testbed.Air.Frames;
using Testbed.Modem.Receiver;
using Testbed.Results;
using Testbed.Results.Recording;

namespace Testbed.Control.Payloads;

/// <summary>
/// The account of what arrived, on the air and in a replay alike: each trial's tally, payload.csv and the files.
/// The loop's thread stamps or skips each frame, and the decoder's thread adds those that were stamped.
/// </summary>
internal sealed class Deliveries(PayloadContext context, IReadOnlyList<FileHeader> headers) : IDisposable
{
    private readonly PayloadTally[] tallies = [.. context.Trials.Select((_, trial) => new PayloadTally(context, trial))];
    private readonly CsvFile table = new(context.Folder[StreamRow.FileName], StreamRow.Columns, context.Log);
    private readonly List<StreamRow> rows = new(context.Plan.TransmitAntennas);
    private readonly long[] periods = new long[context.Trials.Count];
    private long? lastPeriod;

    public ReceivedFiles Files { get; } = new(context, headers);

    /// <summary>Marks a frame that is to be decoded with its trial, its time and the air time that led up to it.</summary>
    public void Stamp(FrameTicket ticket, CodedFrame frame)
    {
        ChargePeriods(ticket);
        frame.Trial = ticket.Trial;
        frame.Seconds = context.Events.Seconds(ticket.Start);
        frame.Periods = periods[ticket.Trial];
        periods[ticket.Trial] = 0;
    }

    /// <summary>Counts a frame that is not decoded: it was dropped, or it is sound and the decoder has no time for it.</summary>
    public void Skip(FrameTicket ticket, CodedFrame frame, bool isSound)
    {
        ChargePeriods(ticket);
        Files.CountLost(frame.Grant, passed: []);
        if (isSound)
        {
            tallies[ticket.Trial].CountNotDecoded();
        }
    }

    /// <summary>Charges the air time of a frame to no trial.</summary>
    public void PassOver(FrameTicket ticket) => lastPeriod = ticket.Period;

    public void Add(CodedFrame frame, DecodedFrame decoded)
    {
        Files.CountLost(frame.Grant, decoded.Passed);
        Files.Add(frame.Grant, decoded);
        if (!context.Trials[frame.Trial].IsOnAir)
        {
            return;
        }

        tallies[frame.Trial].Add(frame, decoded, rows);
        foreach (var row in rows)
        {
            row.WriteTo(table);
        }
    }

    /// <summary>Saves the files, and warns of whatever limits the figures. No frame may follow.</summary>
    public void Finish()
    {
        for (var trial = 0; trial < tallies.Length; trial++)
        {
            tallies[trial].ChargeEnd(periods[trial]);
            if (!context.Trials[trial].IsOnAir)
            {
                var name = context.Trials[trial].Source.Name;
                context.Log.Warning("{Learner} has no goodput, since the recorded blocks were sent with other covariances", name);
            }
        }

        Files.Finish();
        PayloadSummary[] payloads = [.. tallies.Select(tally => tally.Describe(new()).Payload!)];
        var decoded = payloads.Sum(payload => payload.FramesDecoded);
        var notDecoded = payloads.Sum(payload => payload.FramesNotDecoded);
        if (notDecoded > 0)
        {
            context.Log.Warning(
                "Decoding fell behind, and left out {Skipped} of {Frames} frames. They count against throughput_bps, "
                + "but not against goodput. Lengthen frame.period, or record the run and replay it",
                notDecoded,
                notDecoded + decoded);
        }

        if (decoded > 0 && payloads.Sum(payload => payload.Blocks) == 0)
        {
            context.Log.Warning(
                "No coded block was sent. The first frames only measure the channel, and a stream needs an SINR of about −13 dB "
                + "in the default frame. Raise frames, the users' power or frame.data_symbols");
        }
    }

    /// <summary>The summary of a run that has ended also draws the warnings that need its scores.</summary>
    public RunSummary Describe(RunSummary summary)
    {
        TrialSummary[] trials = [.. summary.Trials.Select(Describe)];
        if (summary.Status != Outcomes.Running)
        {
            WarnOfGoodput(summary, trials);
        }

        var main = trials.FirstOrDefault() ?? Describe(new(), 0);
        return summary with
        {
            Trials = trials,
            Goodput = main.Goodput,
            GoodputInterval = main.GoodputInterval,
            ThroughputBps = main.ThroughputBps,
            Payload = main.Payload,
            Files = Files.Describe(),
        };
    }

    public Signals Describe(Signals signals) => signals with { Constellations = [.. tallies.SelectMany(tally => tally.Constellations())] };

    public void Dispose()
    {
        Files.Dispose();
        table.Dispose();
    }

    private TrialSummary Describe(TrialSummary trial, int index) => context.Trials[index].IsOnAir ? tallies[index].Describe(trial) : trial;

    private void WarnOfGoodput(RunSummary summary, TrialSummary[] trials)
    {
        foreach (var (index, trial) in trials.Index())
        {
            if (GoodputWarning.Of(summary, trial, tallies[index]) is { } warning)
            {
                context.Log.Warning("{Warning:l}", warning);
            }
        }
    }

    /// <summary>A period with no frame is charged to the trial of the frame after it.</summary>
    private void ChargePeriods(FrameTicket ticket)
    {
        periods[ticket.Trial] += ticket.Period - lastPeriod ?? 1;
        lastPeriod = ticket.Period;
    }
}
