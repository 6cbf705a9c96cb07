using Testbed.Air.Frames;
using Testbed.Air.Receiver;
using Testbed.Modem.Coding;
using Testbed.Modem.Framing;

namespace Testbed.Modem.Receiver;

/// <summary>
/// Decodes a frame by MMSE with successive cancellation. Filler is known, and goes first. Then each stream is estimated
/// against all that is left, and is cancelled if its blocks pass their CRCs. One that fails stays as interference, and is
/// tried again if others have gone since. It keeps nothing from frame to frame. One instance serves one thread.
/// </summary>
internal sealed class SicReceiver
{
    private readonly FramePlan plan;
    private readonly CellMap cells;
    private readonly FrameSeeds seeds;
    private readonly ChannelSmoother smoother;
    private readonly Equalizer equalizer;
    private readonly StreamDecoder decoder;
    private readonly StreamMapper mapper;
    private readonly PhaseTracker[] phases;
    private readonly NoisePooler pooler;
    private readonly ExcessMeter excess;
    private readonly Iq[] estimates;
    private readonly Iq[] symbols;

    /// <summary>By column: how many streams had been cancelled when it was last tried. −1 before its first try.</summary>
    private readonly int[] triedAt;

    public SicReceiver(FramePlan plan, CellMap cells, long seed, int maxIterations = LdpcDecoder.UsualMaxIterations)
    {
        this.plan = plan;
        this.cells = cells;
        seeds = new(seed);
        smoother = new(plan);
        equalizer = new(plan, cells);
        decoder = new(cells, seed, maxIterations);
        mapper = new(plan, cells, seed);
        phases = [.. Enumerable.Range(0, plan.Users).Select(_ => new PhaseTracker(cells.Symbols))];
        pooler = new(plan.ReceiveAntennas);
        excess = new(plan.ReceiveAntennas, cells);
        estimates = new Iq[cells.Count];
        symbols = new Iq[cells.Count];
        triedAt = new int[plan.TransmitAntennas];
        Result = new(plan);
    }

    public DecodedFrame Result { get; }

    /// <summary>It may replace the frame's noise by a better estimate.</summary>
    public void Decode(ReceivedFrame frame, Grant grant)
    {
        pooler.Pool(frame, Result.NoisePrecision);
        for (var user = 0; user < plan.Users; user++)
        {
            if (grant.Present[user])
            {
                smoother.Smooth(frame, user, Result.NoisePrecision, Result.Channels[user]);
                phases[user].Start(-frame.PilotSymbol(user), Result.Channels[user].PilotSnr, grant.TurnSpreads[user]);
            }
        }

        equalizer.Start(frame, grant, Result.Channels);
        CancelFiller(frame, grant);
        var allDecoded = DecodeStreams(frame, grant);
        MeasureExcess(frame, grant, allDecoded);
        for (var user = 0; user < plan.Users; user++)
        {
            Result.MeanSquareTurns[user] = phases[user].MeanSquareSlope;
        }
    }

    private void CancelFiller(ReceivedFrame frame, Grant grant)
    {
        foreach (var mode in grant.Modes)
        {
            if (grant.Present[mode.User] && mode.UsedSubbands.AsSpan().Contains(false))
            {
                Estimate(grant, mode, inUsedSubbands: false);
                ObserveReferences(frame, mode.User);
                ObserveOthers(frame, mode.User);
                phases[mode.User].Solve();
                equalizer.Cancel(symbols, phases[mode.User].Phasors);
            }
        }
    }

    private bool DecodeStreams(ReceivedFrame frame, Grant grant)
    {
        Array.Clear(Result.Passed);
        Array.Fill(triedAt, -1);
        var cancelled = 0;
        int before;
        do
        {
            before = cancelled;
            for (var turn = 0; turn < grant.Streams.Count; turn++)
            {
                var stream = grant.Streams[turn];
                var result = Result.Streams[stream.Column];
                var isFirstTry = triedAt[stream.Column] < 0;
                if (isFirstTry)
                {
                    result.HadClearTurn = cancelled == turn;
                }

                if (isFirstTry || (result.BlockErrors > 0 && triedAt[stream.Column] < cancelled))
                {
                    triedAt[stream.Column] = cancelled;
                    cancelled += TryDecode(frame, grant, stream, isFirstTry) ? 1 : 0;
                }
            }
        }
        while (cancelled > before);

        return cancelled == grant.Streams.Count;
    }

    private bool TryDecode(ReceivedFrame frame, Grant grant, StreamGrant stream, bool isFirstTry)
    {
        var phase = phases[stream.User];
        Estimate(grant, stream, inUsedSubbands: true);
        if (isFirstTry)
        {
            ObserveReferences(frame, stream.User);
        }

        phase.Solve();
        decoder.Gather(stream, estimates, equalizer.Sinrs, phase.Phasors, frame.SymbolHit);
        if (!decoder.TryDecode(grant.Frame, stream, Result))
        {
            return false;
        }

        mapper.MapBlocks(grant, stream, Result.Bytes, symbols);
        Result.Streams[stream.Column].ErrorPower = decoder.ErrorPower(stream, symbols);
        ObserveOthers(frame, stream.User);
        phase.Solve();
        equalizer.Cancel(symbols, phase.Phasors);
        return true;
    }

    /// <summary>Fills the estimates, and starts the symbols as filler.</summary>
    private void Estimate(Grant grant, StreamGrant mode, bool inUsedSubbands)
    {
        equalizer.Estimate(mode, inUsedSubbands, estimates);
        seeds.FillFiller(grant.Frame, mode.Column, symbols);
    }

    private void ObserveReferences(ReceivedFrame frame, int user)
    {
        foreach (var cell in cells.References)
        {
            var (symbol, subcarrier) = Math.DivRem(cell, cells.Subcarriers);
            var sinr = equalizer.Sinrs[subcarrier];
            if (!frame.SymbolHit[symbol])
            {
                phases[user].Add(symbol, estimates[cell] * symbols[cell].Conjugate() * sinr, sinr);
            }
        }
    }

    private void ObserveOthers(ReceivedFrame frame, int user)
    {
        var sinrs = equalizer.Sinrs;
        for (var symbol = 0; symbol < cells.Symbols; symbol++)
        {
            if (frame.SymbolHit[symbol])
            {
                continue;
            }

            var sum = default(Iq);
            var weight = 0f;
            for (var subcarrier = 0; subcarrier < sinrs.Length; subcarrier++)
            {
                var cell = (symbol * sinrs.Length) + subcarrier;
                var sinr = cells.IsReference(cell) ? 0 : sinrs[subcarrier];
                sum += estimates[cell] * symbols[cell].Conjugate() * sinr;
                weight += symbols[cell].Power * sinr;
            }

            phases[user].Add(symbol, sum, weight);
        }
    }

    /// <summary>Where a stream has failed, only the references are known, so only they are measured.</summary>
    private void MeasureExcess(ReceivedFrame frame, Grant grant, bool allDecoded)
    {
        foreach (var stream in grant.Streams)
        {
            if (Result.Streams[stream.Column].BlockErrors > 0)
            {
                Estimate(grant, stream, inUsedSubbands: true);
                equalizer.Cancel(symbols, phases[stream.User].Phasors);
            }
        }

        excess.Measure(frame, equalizer.Residual, allDecoded, Result);
    }
}
