using Testbed.Mimo.Results;

namespace Testbed.Control.Scoring;

/// <summary>A run's headline rates. The gaps are for final covariances on a channel that does not vary.</summary>
/// <param name="Score">The sum rate and its benchmarks.</param>
/// <param name="UserRates">Each user's rate when it is decoded alone.</param>
/// <param name="GainError">The standard error of the available gain.</param>
internal sealed record FinalScore(Score Score, double[] UserRates, double GainError)
{
    private const double SureDeviations = 2;

    public double? NashGap { get; init; }

    public double? DualityGap { get; init; }

    public bool IsGainWithinError => Score.AvailableGain < SureDeviations * GainError;

    public double? GainShare => IsGainWithinError ? null : Score.WorthwhileGainShare;
}
