using System.Numerics.Tensors;
using Testbed.Air.Frames;

namespace Testbed.Modem.Receiver;

/// <summary>Polynomials of frequency, of rising order, that are orthonormal over the clean subcarriers and zero on the others.</summary>
internal sealed class PolynomialBasis
{
    /// <summary>In exact arithmetic two would do. More are needed as the order nears the number of subcarriers.</summary>
    private const int OrdersProjectedOut = 64;

    private readonly double[] frequencies;
    private readonly double[][] exact;
    private readonly IqBuffer polynomials;
    private readonly bool[] leftOut;

    public PolynomialBasis(FramePlan plan, int maxOrders)
    {
        frequencies = [.. Enumerable.Range(0, plan.ActiveSubcarriers).Select(subcarrier => (double)plan.Frequency(subcarrier))];
        exact = [.. Enumerable.Range(0, maxOrders).Select(_ => new double[frequencies.Length])];
        polynomials = new(maxOrders, frequencies.Length);
        leftOut = new bool[frequencies.Length];
        Build();
    }

    public int CleanSubcarriers { get; private set; }

    public int Orders => Math.Min(exact.Length, CleanSubcarriers);

    public ReadOnlySpan<Iq> this[int order] => polynomials[order];

    public void LeaveOut(ReadOnlySpan<bool> subcarrierHit)
    {
        if (!subcarrierHit.SequenceEqual(leftOut))
        {
            subcarrierHit.CopyTo(leftOut);
            Build();
        }
    }

    /// <summary>Gram-Schmidt, on each polynomial times the frequency.</summary>
    private void Build()
    {
        CleanSubcarriers = leftOut.AsSpan().Count(false);
        for (var order = 0; order < Orders; order++)
        {
            Span<double> next = exact[order];
            for (var subcarrier = 0; subcarrier < next.Length; subcarrier++)
            {
                var value = order == 0 ? 1 : exact[order - 1][subcarrier] * frequencies[subcarrier];
                next[subcarrier] = leftOut[subcarrier] ? 0 : value;
            }

            for (var lower = order - 1; lower >= Math.Max(0, order - OrdersProjectedOut); lower--)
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
