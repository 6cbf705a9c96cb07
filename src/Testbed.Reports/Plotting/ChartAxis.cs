using Testbed.Text;

namespace Testbed.Reports.Plotting;

/// <summary>An axis, titled "Quantity (unit)". Its ends follow the data unless they are given.</summary>
internal sealed record ChartAxis(string Quantity, string? Unit = null)
{
    public double? Minimum { get; init; }

    public double? Maximum { get; init; }

    public bool Logarithmic { get; init; }

    /// <summary>Names for the positions 0, 1, 2 and so on, in place of numbers.</summary>
    public IReadOnlyList<string>? Categories { get; init; }

    /// <summary>What a CSV file holds for those positions, each as a finished cell.</summary>
    public IReadOnlyList<string>? CategoryCells { get; init; }

    public string Title => Unit is null ? Quantity : $"{Quantity} ({Unit})";

    /// <summary>A position as a CSV cell.</summary>
    public string Cell(double position) => CategoryCells?[(int)position] ?? Csv.Number(position);
}
