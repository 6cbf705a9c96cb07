using System.Numerics;
using System.Runtime.CompilerServices;

namespace Testbed.Dsp.Simd;

/// <summary>Σ y·y† over one block, in tiles of channels whose sums stay in registers.</summary>
internal readonly unsafe struct OuterProductTiles<TLanes, T>(Iq* samples, int channels, nint stride, int count, Complex* sums)
    where TLanes : IIqLanes<T>
    where T : unmanaged
{
    private static int Height => TLanes.ManyRegisters ? 4 : 2;

    /// <summary>Adds to the lower triangle. The count is a whole number of vectors.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Add()
    {
        for (var row = 0; row < channels; row += Height)
        {
            AddTriangle(row);
            for (var column = 0; column < row; column += 2)
            {
                AddRectangle(row, column);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void AddTriangle(int row)
    {
        Iq* y0 = Channel(row), y1 = Channel(row + 1), y2 = Channel(row + 2), y3 = Channel(row + 3);
        T power0 = default, power1 = default, power2 = default, power3 = default;
        Sum s10 = default, s20 = default, s21 = default, s30 = default, s31 = default, s32 = default;
        for (nint n = 0, end = count; n < end; n += TLanes.Count)
        {
            T a0 = TLanes.Load(y0 + n), a1 = TLanes.Load(y1 + n), swapped0 = TLanes.Swap(a0);
            power0 = TLanes.MultiplyAdd(a0, a0, power0);
            power1 = TLanes.MultiplyAdd(a1, a1, power1);
            s10.Add(a1, a0, swapped0);
            if (TLanes.ManyRegisters)
            {
                T a2 = TLanes.Load(y2 + n), a3 = TLanes.Load(y3 + n), swapped1 = TLanes.Swap(a1);
                power2 = TLanes.MultiplyAdd(a2, a2, power2);
                power3 = TLanes.MultiplyAdd(a3, a3, power3);
                s20.Add(a2, a0, swapped0);
                s21.Add(a2, a1, swapped1);
                s30.Add(a3, a0, swapped0);
                s31.Add(a3, a1, swapped1);
                s32.Add(a3, a2, TLanes.Swap(a2));
            }
        }

        Keep(row, row, TLanes.Reduce(power0, default));
        Keep(row + 1, row + 1, TLanes.Reduce(power1, default));
        Keep(row + 1, row, s10.Total);
        if (TLanes.ManyRegisters)
        {
            Keep(row + 2, row + 2, TLanes.Reduce(power2, default));
            Keep(row + 3, row + 3, TLanes.Reduce(power3, default));
            Keep(row + 2, row, s20.Total);
            Keep(row + 2, row + 1, s21.Total);
            Keep(row + 3, row, s30.Total);
            Keep(row + 3, row + 1, s31.Total);
            Keep(row + 3, row + 2, s32.Total);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void AddRectangle(int row, int column)
    {
        Iq* y0 = Channel(row), y1 = Channel(row + 1), y2 = Channel(row + 2), y3 = Channel(row + 3);
        Iq* z0 = Channel(column), z1 = Channel(column + 1);
        Sum s00 = default, s01 = default, s10 = default, s11 = default, s20 = default, s21 = default, s30 = default, s31 = default;
        for (nint n = 0, end = count; n < end; n += TLanes.Count)
        {
            T b0 = TLanes.Load(z0 + n), b1 = TLanes.Load(z1 + n), swapped0 = TLanes.Swap(b0), swapped1 = TLanes.Swap(b1);
            T a0 = TLanes.Load(y0 + n), a1 = TLanes.Load(y1 + n);
            s00.Add(a0, b0, swapped0);
            s01.Add(a0, b1, swapped1);
            s10.Add(a1, b0, swapped0);
            s11.Add(a1, b1, swapped1);
            if (TLanes.ManyRegisters)
            {
                T a2 = TLanes.Load(y2 + n), a3 = TLanes.Load(y3 + n);
                s20.Add(a2, b0, swapped0);
                s21.Add(a2, b1, swapped1);
                s30.Add(a3, b0, swapped0);
                s31.Add(a3, b1, swapped1);
            }
        }

        Keep(row, column, s00.Total);
        Keep(row, column + 1, s01.Total);
        Keep(row + 1, column, s10.Total);
        Keep(row + 1, column + 1, s11.Total);
        if (TLanes.ManyRegisters)
        {
            Keep(row + 2, column, s20.Total);
            Keep(row + 2, column + 1, s21.Total);
            Keep(row + 3, column, s30.Total);
            Keep(row + 3, column + 1, s31.Total);
        }
    }

    /// <summary>A tile that hangs over the edge repeats the last channel, and <see cref="Keep"/> drops those sums.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Iq* Channel(int index) => samples + (Math.Min(index, channels - 1) * stride);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Keep(int row, int column, Iq total)
    {
        if (row < channels)
        {
            var sum = (double*)(sums + (row * channels) + column);
            sum[0] += total.I;
            sum[1] += total.Q;
        }
    }

    /// <summary>Σ a·conj(b), with its signs and its sum across lanes left to the end.</summary>
    private struct Sum
    {
        private T straight, crossed;

        public readonly Iq Total
        {
            [MethodImpl(MethodImplOptions.AggressiveInlining)]
            get => TLanes.Reduce(straight, crossed);
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public void Add(T a, T b, T swappedB)
        {
            straight = TLanes.MultiplyAdd(a, b, straight);
            crossed = TLanes.MultiplyAdd(a, swappedB, crossed);
        }
    }
}
