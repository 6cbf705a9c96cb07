using System.Numerics;
using System.Numerics.Tensors;
using Testbed.Mimo.Algebra;

namespace Testbed.Mimo.Learning.Tracking;

/// <summary>The last channel estimates, by age, with their times and each user's common phases and inner products.</summary>
internal sealed class ChannelHistory(UplinkLayout layout)
{
    public const int Depth = 2 * PredictorBank.Taps;

    // Each frame stacks its tones, one under another.
    private readonly ComplexMatrix[] frames =
        [.. Enumerable.Range(0, Depth)
            .Select(_ => new ComplexMatrix(layout.Tones.Count * layout.ReceiveAntennas, layout.TransmitAntennas))];

    private readonly long[] times = new long[Depth];
    private readonly Complex[,] phases = new Complex[layout.Users, Depth];
    private readonly Complex[,,] products = new Complex[layout.Users, Depth, Depth];
    private readonly double[] realSums = new double[layout.TransmitAntennas + Lanes.Count];
    private readonly double[] imaginarySums = new double[layout.TransmitAntennas + Lanes.Count];
    private int newest;
    private long lastFrame;

    /// <summary>Estimates held.</summary>
    public int Count { get; private set; }

    /// <summary>Frames from an estimate to the newest.</summary>
    public int Lag(int age) => (int)(times[newest] - times[Place(age)]);

    /// <summary>tr(H†H′) over all tones, for two of a user's estimates at their present phases.</summary>
    public Complex Product(int user, int age, int otherAge) =>
        Complex.Conjugate(phases[user, Place(age)]) * phases[user, Place(otherAge)] * products[user, Place(age), Place(otherAge)];

    /// <summary>Changes the common phase of one of a user's estimates.</summary>
    public void Turn(int user, int age, double radians) =>
        phases[user, Place(age)] = Complex.FromPolarCoordinates(1, phases[user, Place(age)].Phase + radians);

    /// <summary>Adds a multiple of one of a user's estimates to its columns of <paramref name="sum"/>.</summary>
    public void AddTo(ComplexMatrix sum, int user, int age, double weight)
    {
        var factor = weight * phases[user, Place(age)];
        var source = layout.Columns(frames[Place(age)], user);
        var target = layout.Columns(sum, user);
        for (var row = 0; row < source.Rows; row++)
        {
            for (var column = 0; column < source.Columns; column++)
            {
                target[row, column] += factor * source[row, column];
            }
        }
    }

    /// <summary>Takes in a frame. An absent user keeps its last estimate, and every user starts from its last phase.</summary>
    public void Add(Measurement measurement)
    {
        var previous = newest;
        newest = (newest + 1) % Depth;
        times[newest] = times[previous] + Math.Clamp(measurement.Frame - lastFrame, 1, PredictorBank.LongestGap);
        lastFrame = measurement.Frame;
        Count = Math.Min(Count + 1, Depth);
        MatrixView frame = frames[newest];
        for (var tone = 0; tone < layout.ToneSpan.Length; tone++)
        {
            frame.RowBlock(tone * layout.ReceiveAntennas, layout.ReceiveAntennas).Set(measurement.MeanChannel(tone));
        }

        for (var user = 0; user < layout.Users; user++)
        {
            phases[user, newest] = Count > 1 ? phases[user, previous] : Complex.One;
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
        MatrixView x = frames[newest];
        MatrixView y = frames[place];
        for (var column = 0; column < x.Columns; column += Lanes.Count)
        {
            var real = Vector<double>.Zero;
            var imaginary = Vector<double>.Zero;
            for (var row = 0; row < x.Rows; row++)
            {
                var xRe = Lanes.Load(ref x.Re(row, column));
                var xIm = Lanes.Load(ref x.Im(row, column));
                var yRe = Lanes.Load(ref y.Re(row, column));
                var yIm = Lanes.Load(ref y.Im(row, column));
                real += Lanes.Fma(xRe, yRe, xIm * yIm);
                imaginary += Lanes.Fma(xRe, yIm, -xIm * yRe);
            }

            real.CopyTo(realSums, column);
            imaginary.CopyTo(imaginarySums, column);
        }

        for (var user = 0; user < layout.Users; user++)
        {
            var product = new Complex(Sum(realSums, user), Sum(imaginarySums, user));
            products[user, place, newest] = Complex.Conjugate(product);
            products[user, newest, place] = product;
        }
    }

    private double Sum(double[] byColumn, int user) =>
        TensorPrimitives.Sum<double>(byColumn.AsSpan(layout.FirstColumn(user), layout.Antennas(user)));
}
