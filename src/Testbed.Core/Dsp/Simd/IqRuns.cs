using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace Testbed.Dsp.Simd;

/// <summary>Work on the samples of a run, written once for vectors of any width.</summary>
internal interface IIqOperation
{
    /// <summary>Works on the samples from <paramref name="at"/> to <paramref name="end"/>, which are a whole number of vectors.</summary>
    void Apply<TLanes, T>(nint at, nint end)
        where TLanes : IIqLanes<T>
        where T : unmanaged;
}

/// <summary>Covers a run with the widest vectors, and what they leave with pairs and then a single sample.</summary>
internal static class IqRuns
{
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Apply<TOperation>(ref TOperation operation, int count)
        where TOperation : struct, IIqOperation
    {
        nint at = 0;
        if (IqLanes512.IsSupported)
        {
            at = Apply<TOperation, IqLanes512, Vector512<float>>(ref operation, at, count);
        }
        else if (IqLanes256.IsSupported)
        {
            at = Apply<TOperation, IqLanes256, Vector256<float>>(ref operation, at, count);
        }

        if (IqLanes128.IsSupported)
        {
            at = Apply<TOperation, IqLanes128, Vector128<float>>(ref operation, at, count);
        }

        Apply<TOperation, IqLanesScalar, Iq>(ref operation, at, count);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static nint Apply<TOperation, TLanes, T>(ref TOperation operation, nint at, nint count)
        where TOperation : struct, IIqOperation
        where TLanes : IIqLanes<T>
        where T : unmanaged
    {
        var end = count & -TLanes.Count;
        if (at < end)
        {
            operation.Apply<TLanes, T>(at, end);
        }

        return end;
    }
}
