using System.Numerics;
using Testbed.Dsp;

namespace Testbed.Air.Receiver;

/// <summary>The turn from one pilot repeat to the next, which is what is left of the carrier offset.</summary>
/// <param name="Turns">As measured.</param>
/// <param name="Error">Its standard error; infinite where no two repeats in a row were clean.</param>
/// <param name="Trust">The share of it that was undone.</param>
internal readonly record struct RepeatTurn(double Turns, double Error, double Trust);

/// <summary>
/// Brings the estimates from a user's pilot repeats into phase. Neighbours give the turn over a wide range. Where there are
/// many repeats, ever longer blocks of them refine it, since a small error would add up over them all.
/// </summary>
/// <param name="estimates">One for each clean repeat, in turn.</param>
/// <param name="repeats">Their places among all the repeats.</param>
internal readonly ref struct RepeatAligner(Span<Iq> estimates, ReadOnlySpan<int> repeats)
{
    /// <summary>The turn from one repeat to the next that the tracker usually leaves.</summary>
    private const double TrackedTurns = 0.01;
    private const double SureSigmas = 3;
    private const double MinSnr = 1e-6;
    private const int MinBlocks = 4;
    private readonly Span<Iq> estimates = estimates;
    private readonly ReadOnlySpan<int> repeats = repeats;

    private int Values => estimates.Length / repeats.Length;

    /// <param name="samplesPerValue">The whitened samples that were averaged into each value of an estimate.</param>
    public RepeatTurn Align(double samplesPerValue)
    {
        var energy = 0.0;
        for (var index = 0; index < repeats.Length; index++)
        {
            energy += IqMath.Energy(Estimate(index));
        }

        var repeatSnr = Math.Max(MinSnr, (energy / repeats.Length * samplesPerValue) - Values);
        var turn = new RepeatTurn(0, double.PositiveInfinity, 0);
        for (var block = 1; block == 1 || MinBlocks * block <= repeats.Length; block *= 2)
        {
            var (left, error) = Measure(block, repeatSnr);
            if (error < turn.Error)
            {
                var undone = turn.Turns * turn.Trust;
                turn = new(undone + left, error, Trust(undone + left, error));
                Undo((turn.Turns * turn.Trust) - undone);
            }
        }

        return turn;
    }

    /// <summary>Undoing a turn that is mostly noise would put the repeats out of phase.</summary>
    private static double Trust(double turns, double error)
    {
        var expected = Math.Max(TrackedTurns * TrackedTurns, (turns * turns) - Math.Pow(SureSigmas * error, 2));
        return expected / (expected + (error * error));
    }

    private Span<Iq> Estimate(int index) => estimates.Slice(index * Values, Values);

    /// <summary>The turn for each repeat, from neighbouring blocks of so many repeats that have no gap in or between them.</summary>
    private (double Turns, double Error) Measure(int block, double repeatSnr)
    {
        var laterTimesEarlier = Complex.Zero;
        var steps = 0;
        for (var first = 0; first + (2 * block) <= repeats.Length; first += block)
        {
            var last = first + (2 * block) - 1;
            if (repeats[last] - repeats[first] == last - first)
            {
                laterTimesEarlier += CorrelateWithNext(first, block);
                steps++;
            }
        }

        // The angle's variance has a term for signal times noise, and one for noise times noise.
        var snr = block * repeatSnr;
        var error = Math.Sqrt((1 / snr) + (Values * steps / (2 * snr * snr))) / steps / Math.Tau;
        return (laterTimesEarlier.Phase / Math.Tau / block, error / block);
    }

    private Complex CorrelateWithNext(int first, int block)
    {
        var sum = Complex.Zero;
        for (var earlier = first; earlier < first + block; earlier++)
        {
            for (var later = first + block; later < first + (2 * block); later++)
            {
                sum += IqMath.Correlate(Estimate(later), Estimate(earlier));
            }
        }

        return sum;
    }

    private void Undo(double turns)
    {
        for (var index = 1; index < repeats.Length; index++)
        {
            IqMath.Scale(Estimate(index), Iq.FromTurns((repeats[0] - repeats[index]) * turns), Estimate(index));
        }
    }
}
