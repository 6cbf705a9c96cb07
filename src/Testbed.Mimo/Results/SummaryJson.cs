using System.Text.Json.Nodes;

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
            ["rate"] = Number(score?.Rate),
            ["uniform_rate"] = Number(score?.UniformRate),
            ["capacity"] = Number(score?.Capacity),
            ["gain_share"] = Number(score?.GainShare),
            ["normalized_throughput"] = Number(score?.NormalizedThroughput),
            ["nash_gap"] = Number(nashGap),
            ["duality_gap"] = Number(dualityGap),
            ["users"] = List(Enumerable.Range(0, covariances.Layout.Users).Select(user => new JsonObject
            {
                ["antennas"] = covariances.Layout.Antennas(user),
                ["rate"] = Number(userRates?[user]),
                ["covariance"] = List(Enumerable.Range(0, covariances.Layout.Subbands).Select(subband => Matrix(covariances[user, subband]))),
            })),
        };

    /// <summary>{"re": [[...]], "im": [[...]]}.</summary>
    public static JsonObject Matrix(ComplexMatrix matrix)
    {
        return new() { ["re"] = Part(value => value.Real), ["im"] = Part(value => value.Imaginary) };

        JsonArray Part(Func<System.Numerics.Complex, double> part) =>
            List(Enumerable.Range(0, matrix.Rows).Select(r => Numbers(Enumerable.Range(0, matrix.Columns).Select(c => part(matrix[r, c])))));
    }

    public static JsonArray Numbers(IEnumerable<double> values) => List(values.Select(value => Number(value)));

    /// <summary>JSON has no NaN or infinity, so they become null. Adding zero turns −0 into 0.</summary>
    public static JsonNode? Number(double? value) => value is { } number && double.IsFinite(number) ? JsonValue.Create(number + 0.0) : null;

    private static JsonArray List(IEnumerable<JsonNode?> items) => new([.. items]);
}
