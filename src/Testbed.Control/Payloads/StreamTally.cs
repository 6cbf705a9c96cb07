using Testbed.Modem.Modulation;
using Testbed.Modem.Receiver;
using Testbed.Results;

namespace Testbed.Control.Payloads;

/// <summary>The sums of one stream's rows in one trial, and its last constellation.</summary>
internal sealed class StreamTally
{
    private const int PointDecimals = 3;
    private readonly long[] modulations = new long[Qam.All.Count];
    private readonly Iq[] points = new Iq[StreamResult.MaxPoints];
    private int pointCount;
    private long blocks;
    private long blockErrors;
    private double codeRates;
    private (double Sum, long Count) sinrsDb;
    private (double Sum, long Count) evmsDb;

    public long Frames { get; private set; }

    public StreamRow Last { get; private set; }

    public void Add(StreamRow row, StreamResult result)
    {
        Last = row;
        Frames++;
        blocks += row.Blocks;
        blockErrors += row.BlockErrors;
        codeRates += row.CodeRate;
        modulations[(row.ModulationBits / 2) - 1]++;
        sinrsDb = Plus(sinrsDb, row.SinrDb);
        evmsDb = Plus(evmsDb, row.EvmDb);
        pointCount = result.PointCount;
        result.Points.CopyTo(points, 0);
    }

    public StreamSummary Describe()
    {
        var used = Qam.All.Zip(modulations).Where(pair => pair.Second > 0);
        return new(Last.User, Last.Mode, Frames, blocks, blockErrors, codeRates / Frames, Mean(sinrsDb), Mean(evmsDb))
        {
            Modulations = used.ToDictionary(pair => pair.First.Name, pair => pair.Second),
        };
    }

    public Constellation LastConstellation()
    {
        var shown = points.Take(pointCount).Where(point => float.IsFinite(point.Power));
        double[] real = [.. shown.Select(point => Math.Round(point.I, PointDecimals))];
        double[] imaginary = [.. shown.Select(point => Math.Round(point.Q, PointDecimals))];
        double? evmDb = double.IsFinite(Last.EvmDb) ? Last.EvmDb : null;
        return new(Last.Trial, Last.User, Last.Mode, Last.ModulationBits, Last.CodeRate, evmDb, real, imaginary);
    }

    private static (double Sum, long Count) Plus((double Sum, long Count) sums, double value) =>
        double.IsFinite(value) ? (sums.Sum + value, sums.Count + 1) : sums;

    private static double? Mean((double Sum, long Count) sums) => sums.Count > 0 ? sums.Sum / sums.Count : null;
}
