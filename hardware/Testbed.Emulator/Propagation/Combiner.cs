using System.Numerics;
using System.Runtime.InteropServices;
using Testbed.Emulator.Hardware;

namespace Testbed.Emulator.Propagation;

/// <summary>Sums weighted signals with the sums held in registers: one row of a channel matrix times a block.</summary>
internal static class Combiner
{
    /// <summary>y += Σ weights[k]·(row k of <paramref name="rows"/>). Rows are as long as y, a multiple of 32.</summary>
    public static void Add(ReadOnlySpan<Iq> rows, ReadOnlySpan<Iq> weights, Span<Iq> y)
    {
        var width = (nuint)Vector<float>.Count;
        var floats = (nuint)(2 * y.Length);
        var minusPlus = Distortion.Repeat(new(-1, 1));
        var sums = Distortion.Vectors(y);
        ref var from = ref MemoryMarshal.GetReference(MemoryMarshal.Cast<Iq, float>(rows[..(weights.Length * y.Length)]));
        for (var i = 0; i + 4 <= sums.Length; i += 4)
        {
            Vector<float> re0 = sums[i], re1 = sums[i + 1], re2 = sums[i + 2], re3 = sums[i + 3];
            Vector<float> im0 = default, im1 = default, im2 = default, im3 = default;
            var at = (nuint)i * width;
            foreach (ref readonly var weight in weights)
            {
                Vector<float> re = new(weight.I), im = new(weight.Q);
                var x = Vector.LoadUnsafe(ref from, at);
                re0 = Vector.MultiplyAddEstimate(x, re, re0);
                im0 = Vector.MultiplyAddEstimate(x, im, im0);
                x = Vector.LoadUnsafe(ref from, at + width);
                re1 = Vector.MultiplyAddEstimate(x, re, re1);
                im1 = Vector.MultiplyAddEstimate(x, im, im1);
                x = Vector.LoadUnsafe(ref from, at + (2 * width));
                re2 = Vector.MultiplyAddEstimate(x, re, re2);
                im2 = Vector.MultiplyAddEstimate(x, im, im2);
                x = Vector.LoadUnsafe(ref from, at + (3 * width));
                re3 = Vector.MultiplyAddEstimate(x, re, re3);
                im3 = Vector.MultiplyAddEstimate(x, im, im3);
                at += floats;
            }

            sums[i] = Vector.MultiplyAddEstimate(Distortion.Swap(im0), minusPlus, re0);
            sums[i + 1] = Vector.MultiplyAddEstimate(Distortion.Swap(im1), minusPlus, re1);
            sums[i + 2] = Vector.MultiplyAddEstimate(Distortion.Swap(im2), minusPlus, re2);
            sums[i + 3] = Vector.MultiplyAddEstimate(Distortion.Swap(im3), minusPlus, re3);
        }
    }
}
