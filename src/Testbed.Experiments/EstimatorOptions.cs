using Testbed.Experiments.Toml;
using Testbed.Mimo.Estimation;

namespace Testbed.Experiments;

/// <summary>The [estimator] table. None of it changes what is sent, so a replay may change all of it.</summary>
/// <param name="Factor">The factor that removes the precision's bias.</param>
/// <param name="TonesPerSubband">Groups of subcarriers estimated together; null follows the measured channel.</param>
/// <param name="DataSymbols">Estimate from only the first so many data symbols.</param>
/// <param name="AverageFrames">The last frames that make up the measured rate.</param>
internal sealed record EstimatorOptions(PrecisionFactor Factor, int? TonesPerSubband, int? DataSymbols, int AverageFrames)
{
    public static EstimatorOptions Read(Section table) => new(
        table.Choice("precision_factor", "complex", "complex", "printed") == "printed" ? PrecisionFactor.Printed : PrecisionFactor.Complex,
        table.OptionalInteger("tones_per_subband", 1, Limits.FftSize),
        table.OptionalInteger("data_symbols", 1, 100_000),
        table.Integer("average_frames", 50, 1, 1_000_000));
}
