using System.Numerics;
using System.Numerics.Tensors;
using Testbed.Mimo.Algebra;

namespace Testbed.Mimo.Learning.Tracking;

/// <summary>The last channel estimates, by age, with their times and each user's inner products between them.</summary>
internal sealed class ChannelHistory(UplinkLayout layout)
{
    public const int Depth = 2 * PredictorBank.Taps;

    // Each frame stacks its tones, one under another.
    private readonly ComplexMatrix[] frames = [.. Enumerable.Range(0, Depth).Select(_ => new ComplexMatrix(layout.Tones.Count * layout.ReceiveAntennas, layout.TransmitAntennas))];
    private readonly long[] times = new long[Depth];
    private readonly double[,,] products = new double[layout.Users, Depth, Depth];
    private readonly double[] columnSums = new double[layout.TransmitAntennas + Lanes.Count];
    private int newest;
    private long lastFrame;

    /// <summary>Estimates held.</summary>
    public int Count { get; private set; }

    public ComplexMatrix this[int age] => frames[Place(age)];

    /// <summary>Frames from an estimate to the newest.</summary>
    public int Lag(int age) => (int)(times[newest] - times[Place(age)]);

    /// <summary>Re tr(H†H′) over all tones, for two of a user's estimates.</summary>
    public double Product(int user, int age, int otherAge) => products[user, Place(age), Place(otherAge)];

    /// <summary>Takes in a frame. An absent user keeps its last estimate.</summary>
    public void Add(Measurement measurement)
    {
        var previous = newest;
        newest = (newest + 1) % Depth;
        times[newest] = times[previous] + Math.Clamp(measurement.Frame - lastFrame, 1, PredictorBank.LongestGap);
        (lastFrame, Count) = (measurement.Frame, Math.Min(Count + 1, Depth));
        MatrixView frame = frames[newest];
        for (var tone = 0; tone < layout.ToneSpan.Length; tone++)
        {
            frame.RowBlock(tone * layout.ReceiveAntennas, layout.ReceiveAntennas).Set(measurement.MeanChannel(tone));
        }

        for (var user = 0; user < layout.Users; user++)
        {
            if (!measurement.Present[user] || !double.IsFinite(layout.Columns(frame, user).SquaredNorm()))
            {
                layout.Columns(frame, user).Set(layout.Columns(frames[previous], user));
            }
        }

        for (var age = 0; age < Count; age++)
        {
            Correlate(Place(age));
        }
    }

    private int Place(int age) => (newest + Depth - age) % Depth;

    private void Correlate(int place)
    {
        MatrixView x = frames[newest], y = frames[place];
        for (var c = 0; c < x.Columns; c += Lanes.Count)
        {
            Vector<double> re = default, im = default;
            for (var r = 0; r < x.Rows; r++)
            {
                re = Lanes.Fma(Lanes.Load(ref x.Re(r, c)), Lanes.Load(ref y.Re(r, c)), re);
                im = Lanes.Fma(Lanes.Load(ref x.Im(r, c)), Lanes.Load(ref y.Im(r, c)), im);
            }

            (re + im).CopyTo(columnSums, c);
        }

        for (var user = 0; user < layout.Users; user++)
        {
            products[user, place, newest] = products[user, newest, place] =
                TensorPrimitives.Sum<double>(columnSums.AsSpan(layout.FirstColumn(user), layout.Antennas(user)));
        }
    }
}
