using System.Numerics;
using System.Text.Json.Nodes;
using Testbed.Text;

namespace Testbed.Mimo.Results;

/// <summary>The part of the summary that run, replay and solve share. Each adds its own fields to the object and to its users.</summary>
internal static class SummaryJson
{
    public const int Format = 1;

    /// <param name="status">completed, interrupted or failed.</param>
    /// <param name="scoredOn">truth or estimate.</param>
    /// <param name="score">Null when nothing was scored.</param>
    /// <param name="covariances">The final covariances.</param>
    /// <param name="userRates">Each user's rate under single-user decoding.</param>
    /// <param name="nashGap">The most that one user could gain alone.</param>
    /// <param name="dualityGap">The certified bound on capacity − rate.</param>
    public static JsonObject Create(
        string status, string scoredOn, Score? score, CovarianceProfile covariances, IReadOnlyList<double>? userRates = null, double? nashGap = null, double? dualityGap = null) => new()
        {
            ["format"] = Format,
            ["status"] = status,
            ["scored_on"] = scoredOn,
            ["rate"] = Json.Number(score?.Rate),
            ["uniform_rate"] = Json.Number(score?.UniformRate),
            ["capacity"] = Json.Number(score?.Capacity),
            ["gain_share"] = Json.Number(score?.GainShare),
            ["normalized_throughput"] = Json.Number(score?.NormalizedThroughput),
            ["nash_gap"] = Json.Number(nashGap),
            ["duality_gap"] = Json.Number(dualityGap),
            ["users"] = Json.Array(Enumerable.Range(0, covariances.Layout.Users).Select(user => new JsonObject
            {
                ["antennas"] = covariances.Layout.Antennas(user),
                ["rate"] = Json.Number(userRates?[user]),
                ["covariance"] = Json.Array(Enumerable.Range(0, covariances.Layout.Subbands).Select(subband => Matrix(covariances[user, subband]))),
            })),
        };

    /// <summary>{"re": [[...]], "im": [[...]]}. Adding zero turns −0 into 0.</summary>
    public static JsonObject Matrix(ComplexMatrix matrix)
    {
        return new() { ["re"] = Part(value => value.Real), ["im"] = Part(value => value.Imaginary) };

        JsonArray Part(Func<Complex, double> part) =>
            Json.Array(Enumerable.Range(0, matrix.Rows).Select(r => Json.Numbers(Enumerable.Range(0, matrix.Columns).Select(c => part(matrix[r, c]) + 0.0))));
    }
}
