using System.Numerics;

namespace Testbed.Calibration.Measuring;

/// <summary>Σ numerators over Σ denominators, with the uncertainty that the scatter of the terms shows.</summary>
internal sealed class RatioSum
{
    private readonly List<(Complex Above, Complex Below)> terms = [];

    public ComplexEstimate Ratio
    {
        get
        {
            var below = terms.Select(term => term.Below).Aggregate(Complex.Add);
            var ratio = terms.Select(term => term.Above).Aggregate(Complex.Add) / below;
            return new(ratio, Math.Sqrt(terms.Sum(term => Math.Pow((term.Above - (ratio * term.Below)).Magnitude, 2))) / below.Magnitude);
        }
    }

    public void Add(Complex above, Complex below) => terms.Add((above, below));
}
