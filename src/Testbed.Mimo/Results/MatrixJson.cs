using System.Numerics;
using System.Text.Json.Nodes;
using Testbed.Text;

namespace Testbed.Mimo.Results;

/// <summary>A matrix as {"re": [[...]], "im": [[...]]}.</summary>
internal static class MatrixJson
{
    public static JsonObject Of(ComplexMatrix matrix)
    {
        // Adding zero turns −0 into 0.
        JsonArray Row(int row, Func<Complex, double> part) => Json.Numbers(Enumerable.Range(0, matrix.Columns).Select(column => part(matrix[row, column]) + 0.0));
        JsonArray Part(Func<Complex, double> part) => Json.Array(Enumerable.Range(0, matrix.Rows).Select(row => Row(row, part)));
        return new() { ["re"] = Part(value => value.Real), ["im"] = Part(value => value.Imaginary) };
    }
}
