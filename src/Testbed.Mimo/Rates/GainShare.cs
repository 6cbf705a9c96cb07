namespace Testbed.Mimo.Rates;

/// <summary>(R − R_uniform)/(capacity − R_uniform): 0 is uniform power and 1 is optimal.</summary>
internal static class GainShare
{
    /// <summary>A gain below this share of capacity is within the error of the capacity itself.</summary>
    private const double Negligible = 1e-7;

    /// <summary>Null where uniform power is already optimal.</summary>
    public static double? Of(double rate, double uniformRate, double capacity) =>
        capacity - uniformRate > (Negligible * capacity) + 1e-13 ? (rate - uniformRate) / (capacity - uniformRate) : null;
}
