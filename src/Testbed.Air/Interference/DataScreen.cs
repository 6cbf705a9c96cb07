using Testbed.Air.Frames;
using Testbed.Air.Receiver;
using Testbed.Mimo;
using Testbed.Mimo.Algebra;

namespace Testbed.Air.Interference;

/// <summary>
/// Finds the data symbols that a burst has hit: those whose whitened power stands above the quietest cluster's. It whitens
/// first by the covariance that the pilots predict, and then by that of the symbols kept, until these no longer change.
/// </summary>
internal sealed class DataScreen(FramePlan plan, NoiseFloor floor, PilotEstimator pilots, int symbols)
{
    /// <summary>A frame with a smaller share of clean data symbols is given up.</summary>
    private const double MinCleanShare = 0.15;

    /// <summary>A channel that moves by a share c of its energy changes one direction's power by about 2√c.</summary>
    private const double MotionVariance = 4;

    private const int MaxRounds = 4;

    private readonly SymbolPowers powers = new(plan, floor.Mask, symbols);
    private readonly Whitener whitener = new(plan.ReceiveAntennas);
    private readonly ComplexMatrix reference = new(plan.ReceiveAntennas, plan.ReceiveAntennas);
    private readonly double[] sorted = new double[symbols];
    private readonly bool[] marks = new bool[symbols];
    private readonly ResidualScreen residuals = new(plan, floor, pilots, symbols);
    private readonly bool[] hidden = new bool[symbols];

    /// <summary>The loudest symbol's whitened power over the clean ones', in the last frame that was screened.</summary>
    public double HighestOverClean { get; private set; }

    private int MinClean => (int)Math.Ceiling(MinCleanShare * symbols);

    /// <summary>Marks the hit symbols, and leaves the covariances of the others. False if too few are left.</summary>
    /// <param name="spectra">The data.</param>
    /// <param name="prediction">What the pilots expect of it.</param>
    /// <param name="covariances">Those of all the symbols, which are replaced.</param>
    /// <param name="known">Where given, its codewords are used to find the bursts that the users' power hides.</param>
    /// <param name="hit">All false at first.</param>
    public bool TryScreen(IqBuffer spectra, DataPrediction prediction, ToneCovariances covariances, FrameTicket? known, Span<bool> hit)
    {
        Array.Clear(hidden);
        if (known is { HasCodewords: true } && residuals.IsNeeded(prediction))
        {
            residuals.MarkHits(spectra, known, prediction, MinClean, hidden);
        }

        for (var round = 0; round < MaxRounds; round++)
        {
            if (round == 0)
            {
                prediction.Pool(reference);
            }
            else
            {
                covariances.Pool(reference);
            }

            reference.View.AddIdentity(prediction.Slack);
            if (!whitener.TrySet(reference, (double)hit.Count(false) * floor.Mask.Kept))
            {
                return true;
            }

            powers.Measure(spectra, whitener);
            var degrees = Degrees(hit, prediction.Change);
            powers.Means.CopyTo(sorted);
            Array.Sort(sorted);
            var level = PowerTest.QuietLevel(sorted, MinClean, degrees);
            HighestOverClean = sorted[^1] / level;
            PowerTest.MarkHits(powers.Means, level, degrees, marks);
            for (var symbol = 0; symbol < symbols; symbol++)
            {
                marks[symbol] |= hidden[symbol];
            }

            if (hit.SequenceEqual(marks))
            {
                if (round > 0)
                {
                    break;
                }

                continue;
            }

            marks.CopyTo(hit);
            var clean = hit.Count(false);
            if (clean < MinClean || !covariances.HasEnoughIn(clean))
            {
                return false;
            }

            covariances.SetFrom(spectra, hit);
            covariances.TryFinish();
        }

        return true;
    }

    /// <summary>The independent samples in a clean symbol's mean power. A selective or moving channel leaves fewer.</summary>
    private double Degrees(ReadOnlySpan<bool> hit, double change)
    {
        var perSubcarrier = Math.Max(1.0 / plan.ReceiveAntennas, powers.MeanScatter(hit));
        return 1 / ((perSubcarrier / floor.Mask.Kept) + floor.LeakageVariance + (MotionVariance * change / plan.ReceiveAntennas));
    }
}
