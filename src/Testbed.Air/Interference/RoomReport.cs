using System.Numerics.Tensors;
using Testbed.Mimo;
using Testbed.Mimo.Algebra;

namespace Testbed.Air.Interference;

/// <summary>A steady carrier.</summary>
/// <param name="OffsetHz">From the receiver's tuning.</param>
/// <param name="LevelDb">Its power over the noise in the sampled band, on each antenna.</param>
/// <param name="TimeShare">The share of the time that it was there.</param>
internal sealed record ToneLine(double OffsetHz, double LevelDb, double TimeShare);

/// <summary>A stretch of a run.</summary>
/// <param name="Start">On the array's clock.</param>
/// <param name="HitShare">The share of its silent and data symbols that were hit.</param>
/// <param name="FloorDbfs">The noise floor on each antenna, over the sampled band.</param>
/// <param name="TonesDbfs">The power of the tones that were cancelled; null if none was.</param>
internal sealed record TimeSlice(long Start, double HitShare, double FloorDbfs, double? TonesDbfs);

/// <summary>Steady noise that differs over the band.</summary>
/// <param name="LossInTones">The share of the SNR that is lost by taking it as constant over each of the run's tones.</param>
/// <param name="BetterTones">The most tones per subband that the frame allows, if they would do clearly better.</param>
internal sealed record ColouredNoise(double LossInTones, int? BetterTones);

/// <summary>What a receiver has met in the room.</summary>
internal sealed record RoomReport
{
    /// <summary>The silent and data symbols that were left out.</summary>
    public long SymbolsHit { get; init; }

    /// <summary>Their share of all.</summary>
    public double SymbolsHitShare { get; init; }

    /// <summary>The part of that share which steady interference hit as it began, before it counted as noise.</summary>
    public double OnsetShare { get; init; }

    public Bursts? Bursts { get; init; }

    /// <summary>The power in each bin during bursts, from the lowest frequency to the highest.</summary>
    public double[]? BurstSpectrumDbfs { get; init; }

    /// <summary>Whether the bursts keep to the start of the frames, as a transmitter's own transient does.</summary>
    public bool BurstsStartFrames { get; init; }

    /// <summary>The strongest first.</summary>
    public IReadOnlyList<ToneLine> Tones { get; init; } = [];

    public Narrowband? Narrowband { get; init; }

    /// <summary>Null where the noise is the same on all subcarriers in use.</summary>
    public ColouredNoise? Colour { get; init; }

    /// <summary>Measured only where there is <see cref="Colour"/> or <see cref="Narrowband"/>.</summary>
    public SteadyLevel? Steady { get; init; }

    /// <summary>Whether bursts surely hit far more of the data than was left out.</summary>
    public bool BurstsWereMissed { get; init; }

    /// <summary>Whether interference that could be neither left out nor nulled lowers the achieved rate.</summary>
    public bool SpoilsData => BurstsWereMissed || Colour is not null || Narrowband is not null;

    /// <summary>The part of the noise floor that the antennas share, over the rest. Null where they share next to none.</summary>
    public double? DirectionalDb { get; init; }

    /// <summary>The noise floor on each antenna at the end, over the sampled band.</summary>
    public double FloorDbfs { get; init; }

    /// <summary>How far the floor lay above its lowest while it was raised. 0 if it never was.</summary>
    public double FloorRiseDb { get; init; }

    /// <summary>The share of the time that it was raised.</summary>
    public double FloorRiseShare { get; init; }

    public IReadOnlyList<TimeSlice> Timeline { get; init; } = [];

    /// <summary>The mean power above a noise covariance's quietest direction, over that direction's, for equal antennas.</summary>
    public static double Directional(ComplexMatrix covariance)
    {
        var correlation = new ComplexMatrix(covariance.Rows, covariance.Rows);
        for (var row = 0; row < covariance.Rows; row++)
        {
            for (var column = 0; column < covariance.Rows; column++)
            {
                correlation[row, column] = covariance[row, column] / Math.Sqrt(covariance[row, row].Real * covariance[column, column].Real);
            }
        }

        var eigen = new HermitianEigen(covariance.Rows);
        eigen.Decompose(correlation);
        var quietest = Math.Max(1e-9, TensorPrimitives.Min<double>(eigen.Values));
        return Decibels.FromPower(Math.Max(1e-9, (1 / quietest) - 1));
    }
}
