using System.Numerics.Tensors;
using Testbed.Air.Frames;

namespace Testbed.Modem.Receiver;

/// <summary>Polynomials of frequency, of rising order: orthonormal over a segment's clean subcarriers, and zero on its others.</summary>
internal sealed class PolynomialBasis
{
    private readonly double[] frequencies;
    private readonly double[][] exact;
    private readonly IqBuffer polynomials;
    private readonly bool[] leftOut;

    public PolynomialBasis(FramePlan plan, int first, int end, int maxOrders)
    {
        Subcarriers = first..end;
        var middle = (plan.Frequency(first) + plan.Frequency(end - 1)) / 2.0;
        frequencies = [.. Enumerable.Range(first, end - first).Select(subcarrier => plan.Frequency(subcarrier) - middle)];
        exact = [.. Enumerable.Range(0, maxOrders).Select(_ => new double[frequencies.Length])];
        polynomials = new(maxOrders, frequencies.Length);
        leftOut = new bool[frequencies.Length];
        Build();
    }

    /// <summary>The segment's place among the active subcarriers.</summary>
    public Range Subcarriers { get; }

    public int Orders { get; private set; }

    public ReadOnlySpan<Iq> this[int order] => polynomials[order];

    /// <param name="subcarrierHit">For every active subcarrier.</param>
    public void LeaveOut(ReadOnlySpan<bool> subcarrierHit)
    {
        var ownHit = subcarrierHit[Subcarriers];
        if (!ownHit.SequenceEqual(leftOut))
        {
            ownHit.CopyTo(leftOut);
            Build();
        }
    }

    /// <summary>
    /// Gram-Schmidt, on each polynomial times the frequency. In exact arithmetic only the last two orders would have to be
    /// projected out. But rounding error along any order that is skipped grows exponentially, so all are.
    /// </summary>
    private void Build()
    {
        Orders = Math.Min(exact.Length, leftOut.AsSpan().Count(false));
        for (var order = 0; order < Orders; order++)
        {
            Span<double> next = exact[order];
            for (var subcarrier = 0; subcarrier < next.Length; subcarrier++)
            {
                var value = order == 0 ? 1 : exact[order - 1][subcarrier] * frequencies[subcarrier];
                next[subcarrier] = leftOut[subcarrier] ? 0 : value;
            }

            for (var lower = order - 1; lower >= 0; lower--)
            {
                TensorPrimitives.MultiplyAdd(exact[lower], -TensorPrimitives.Dot<double>(exact[lower], next), next, next);
            }

            var norm = TensorPrimitives.Norm<double>(next);
            for (var subcarrier = 0; subcarrier < next.Length; subcarrier++)
            {
                next[subcarrier] /= norm;
                polynomials[order][subcarrier] = new((float)next[subcarrier], 0);
            }
        }
    }
}
