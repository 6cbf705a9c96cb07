using System.Numerics.Tensors;
using Testbed.Mimo.Algebra;

namespace Testbed.Mimo.Learning;

/// <summary>
/// Says how fast a learner should forget. It keeps averages of each user's H†H with ever longer memories, and tests each on
/// every new estimate as if asked one feedback delay earlier. On a still channel, and under fading that is independent from
/// frame to frame, a longer memory always predicts better, and nothing is forgotten.
/// </summary>
internal sealed class ChangeDetector
{
    private const int MaxDelay = 16;

    /// <summary>So many receive antennas show a change as well as all do.</summary>
    private const int MaxRows = 4;

    // A memory's lead over the next, from −1 to 1 in each update, is summed less a handicap (CUSUM). It wins above the threshold.
    private const double Handicap = 0.1;
    private const double Threshold = 2;
    private const double MaxEvidence = 4;

    /// <summary>Errors below this share of ‖H†H‖² are too small to act on.</summary>
    private const double NegligibleError = 0.002;

    // The noise has changed if it moves by this share of its squared norm in one update, once its estimate has settled.
    private const double NoiseJump = 0.25;
    private const int NoiseSettlingUpdates = 16;

    private static readonly double[] MemoryUpdates = [2, 6, 18, 54, 162, double.PositiveInfinity];

    private readonly UplinkLayout layout;
    private readonly UserMatrices grams;
    private readonly ComplexMatrix[] lastNoises;
    private readonly float[][] recent;
    private readonly float[][] averages;
    private readonly double[] evidence = new double[MemoryUpdates.Length - 1];
    private readonly double[] counts = new double[MemoryUpdates.Length];
    private long updates;
    private long averaged;
    private double scale;

    public ChangeDetector(UplinkLayout layout)
    {
        this.layout = layout;
        grams = new(layout);
        lastNoises = layout.PerTone(layout.ReceiveAntennas, layout.ReceiveAntennas);
        var size = layout.Subbands * layout.UserAntennas.Sum(antennas => antennas * antennas);
        recent = [.. Enumerable.Range(0, MaxDelay + 1).Select(_ => new float[size])];
        averages = [.. MemoryUpdates.Select(_ => new float[size])];
    }

    /// <summary>Takes in a measurement, and returns the shortest memory that is winning, in updates: infinity on a still channel.</summary>
    /// <param name="measurement">The latest.</param>
    /// <param name="delay">Updates from a move to the first measurement that shows it.</param>
    public double Next(Measurement measurement, int delay)
    {
        var latest = recent[updates % recent.Length];
        if (!TryDescribe(measurement, recent[(updates + MaxDelay) % recent.Length], latest))
        {
            return double.PositiveInfinity;
        }

        while (averaged <= updates - Math.Min(delay, MaxDelay))
        {
            Average(recent[averaged++ % recent.Length]);
        }

        if (averaged > 0)
        {
            Test(latest);
        }

        if (HasNoiseJumped(measurement))
        {
            Array.Fill(evidence, MaxEvidence);
        }

        updates++;
        var winner = Array.FindIndex(evidence, static sum => sum > Threshold);
        return winner < 0 ? double.PositiveInfinity : MemoryUpdates[winner];
    }

    /// <summary>
    /// Writes the upper triangles of the users' H†H as one vector. An absent user keeps its last. False if it is not finite.
    /// </summary>
    private bool TryDescribe(Measurement measurement, ReadOnlySpan<float> last, Span<float> vector)
    {
        grams.Clear();
        var rows = Math.Min(MaxRows, layout.ReceiveAntennas);
        for (var tone = 0; tone < layout.ToneSpan.Length; tone++)
        {
            var channel = measurement.MeanChannel(tone).View.RowBlock(0, rows);
            scale = scale > 0 && double.IsFinite(scale) ? scale : 1 / channel.SquaredNorm();
            for (var user = 0; user < layout.Users; user++)
            {
                var own = layout.Columns(channel, user);
                Product.AddAdjoint(own, own, grams[user, layout.ToneSpan[tone].Subband], scale);
            }
        }

        var at = 0;
        for (var user = 0; user < layout.Users; user++)
        {
            var size = layout.Antennas(user) * layout.Antennas(user);
            for (var subband = 0; subband < layout.Subbands; subband++, at += size)
            {
                if (measurement.Present[user])
                {
                    Flatten(grams[user, subband], vector[at..]);
                }
                else
                {
                    last.Slice(at, size).CopyTo(vector[at..]);
                }
            }
        }

        return float.IsNormal(TensorPrimitives.SumOfSquares<float>(vector));
    }

    /// <summary>Re + Im of each entry holds all of a Hermitian matrix, and has its norm.</summary>
    private static void Flatten(MatrixView matrix, Span<float> vector)
    {
        var at = 0;
        for (var row = 0; row < matrix.Rows; row++)
        {
            for (var column = 0; column < matrix.Columns; column++)
            {
                vector[at++] = (float)(matrix.Re(row, column) + matrix.Im(row, column));
            }
        }
    }

    private void Average(float[] vector)
    {
        for (var level = 0; level < averages.Length; level++)
        {
            counts[level] = Math.Min(counts[level] + 1, MemoryUpdates[level]);
            TensorPrimitives.Lerp(averages[level], vector, (float)(1 / counts[level]), averages[level]);
        }
    }

    private void Test(float[] vector)
    {
        var negligible = NegligibleError * TensorPrimitives.SumOfSquares<float>(vector);
        var longer = SquaredError(averages[^1], vector);
        for (var level = evidence.Length - 1; level >= 0; level--)
        {
            var shorter = SquaredError(averages[level], vector);
            var lead = (longer - shorter) / (longer + shorter + negligible);
            evidence[level] = Math.Clamp(evidence[level] + lead - Handicap, 0, MaxEvidence);
            longer = shorter;
        }

        // Once the endless memory is beaten it starts again, or it would stay wrong for as long as it had been right.
        if (evidence[^1] > Threshold)
        {
            averages[^2].CopyTo(averages[^1], 0);
            counts[^1] = counts[^2];
        }
    }

    private static double SquaredError(float[] average, float[] vector) => Math.Pow(TensorPrimitives.Distance<float>(average, vector), 2);

    private bool HasNoiseJumped(Measurement measurement)
    {
        var before = 0.0;
        var now = 0.0;
        var shared = 0.0;
        for (var tone = 0; tone < lastNoises.Length; tone++)
        {
            var noise = measurement.Noise(tone);
            before += lastNoises[tone].Dot(lastNoises[tone]);
            now += noise.Dot(noise);
            shared += noise.Dot(lastNoises[tone]);
            lastNoises[tone].CopyFrom(noise);
        }

        return updates > NoiseSettlingUpdates && before + now - (2 * shared) > NoiseJump * Math.Max(before, now);
    }
}
