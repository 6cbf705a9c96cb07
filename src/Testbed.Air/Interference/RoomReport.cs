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
/// <param name="Seconds">Its start, from the first frame.</param>
/// <param name="HitShare">The share of its silent and data symbols that were hit.</param>
/// <param name="FloorDbfs">The noise floor on each antenna, over the sampled band.</param>
internal sealed record TimeSlice(double Seconds, double HitShare, double FloorDbfs);

/// <summary>What a receiver has met in the room.</summary>
internal sealed record RoomReport
{
    /// <summary>The frames whose silence was read.</summary>
    public long Frames { get; init; }

    /// <summary>The share of the silent and data symbols that were left out.</summary>
    public double SymbolsHitShare { get; init; }

    public Bursts? Bursts { get; init; }

    /// <summary>Whether the bursts keep to the start of the frames, as a transmitter's own transient does.</summary>
    public bool BurstsStartFrames { get; init; }

    /// <summary>The strongest first.</summary>
    public IReadOnlyList<ToneLine> Tones { get; init; } = [];

    public Narrowband? Narrowband { get; init; }

    /// <summary>The part of the noise floor that the antennas share, over the rest. Null where they share next to none.</summary>
    public double? DirectionalDb { get; init; }

    /// <summary>How far the noise floor was above its lowest, at most.</summary>
    public double FloorRiseDb { get; init; }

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
