using System.Numerics.Tensors;
using Testbed.Air.Frames;
using Testbed.Dsp;

namespace Testbed.Air.Interference;

/// <summary>The mean power of each symbol of a run, over the antennas and the subcarriers in use.</summary>
internal sealed class SymbolPowers(FramePlan plan, SubcarrierMask mask, int symbols)
{
    private const int ChunkSymbols = 16;

    private readonly int active = plan.ActiveSubcarriers;
    private readonly float[] cells = new float[symbols * plan.ActiveSubcarriers];
    private readonly Iq[] white = new Iq[Math.Min(symbols, ChunkSymbols) * plan.ActiveSubcarriers];
    private readonly double[] means = new double[symbols];

    public ReadOnlySpan<double> Means => means;

    /// <summary>One symbol's power on each subcarrier, summed over the antennas.</summary>
    public ReadOnlySpan<float> Subcarriers(int symbol) => cells.AsSpan(symbol * active, active);

    /// <summary>Measures the spectra as they are.</summary>
    public void Measure(IqBuffer spectra)
    {
        Array.Clear(cells);
        for (var antenna = 0; antenna < spectra.Channels; antenna++)
        {
            IqMath.AddPower(spectra[antenna][..cells.Length], cells);
        }

        Average();
    }

    /// <summary>Measures the spectra after whitening, so that a symbol with the whitener's covariance gives 1.</summary>
    public void Measure(IqBuffer spectra, Whitener whitener)
    {
        Array.Clear(cells);
        for (var first = 0; first < cells.Length; first += white.Length)
        {
            var chunk = white.AsSpan(0, Math.Min(white.Length, cells.Length - first));
            for (var antenna = 0; antenna < spectra.Channels; antenna++)
            {
                whitener.Apply(spectra, first, antenna, chunk);
                IqMath.AddPower(chunk, cells.AsSpan(first));
            }
        }

        Average();
    }

    /// <summary>Takes the means again, over the mask as it now is.</summary>
    public void Average()
    {
        for (var symbol = 0; symbol < means.Length; symbol++)
        {
            means[symbol] = TensorPrimitives.Dot(Subcarriers(symbol), mask.Weights) / (mask.Kept * plan.ReceiveAntennas);
        }
    }

    /// <summary>The mean <see cref="Scatter"/> of the symbols that are not left out.</summary>
    public double MeanScatter(ReadOnlySpan<bool> leftOut)
    {
        var sum = 0.0;
        for (var symbol = 0; symbol < leftOut.Length; symbol++)
        {
            sum += leftOut[symbol] ? 0 : Scatter(symbol);
        }

        return sum / leftOut.Count(false);
    }

    /// <summary>The variance of a masked symbol's power across subcarriers, over its squared mean: 1/N for white samples.</summary>
    private double Scatter(int symbol)
    {
        var mean = means[symbol] * plan.ReceiveAntennas;
        return mean > 0 ? (TensorPrimitives.SumOfSquares(Subcarriers(symbol)) / mask.Kept / (mean * mean)) - 1 : 0;
    }
}
