using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using Testbed.Dsp.Simd;

namespace Testbed.Dsp;

/// <summary>SplitMix64: the same numbers for a seed on every runtime, which <see cref="Random"/> does not promise.</summary>
internal sealed class SeededRandom(ulong seed)
{
    private const ulong Increment = 0x9E3779B97F4A7C15;
    private ulong state = seed;

    /// <summary>An independent stream for one purpose under an experiment's seed.</summary>
    public SeededRandom(long seed, string purpose, long index = 0)
        : this(Derive(seed, purpose, index))
    {
    }

    public void Restart(long seed, string purpose, long index = 0) => state = Derive(seed, purpose, index);

    public ulong NextBits() => Mix(state += Increment);

    /// <summary>Uniform on [0, 1).</summary>
    public double NextDouble() => (NextBits() >> 11) * (1.0 / (1UL << 53));

    public double NextDouble(double low, double high) => low + ((high - low) * NextDouble());

    /// <summary>Uniform on 0 to count − 1.</summary>
    public int Next(int count) => (int)(NextDouble() * count);

    /// <summary>Circular Gaussian with E|z|² = 1.</summary>
    public Complex NextComplexGaussian() =>
        Complex.FromPolarCoordinates(Math.Sqrt(-Math.Log(1 - NextDouble())), Math.Tau * NextDouble());

    /// <summary>Real Gaussian of unit variance.</summary>
    public double NextGaussian() => Math.Sqrt(2) * NextComplexGaussian().Real;

    /// <summary>
    /// Fills with circular Gaussian samples of the given root-mean-square magnitude. Cutting a run into pieces changes nothing.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void FillGaussian(Span<Iq> samples, float rms = 1)
    {
        var lanes = Vector512<ulong>.Count;
        var output = MemoryMarshal.Cast<Iq, ulong>(samples);
        var counters = Vector512.CreateSequence(state + Increment, Increment);
        var advance = Vector512.Create<ulong>((ulong)lanes * Increment);
        for (var at = 0; at < output.Length; at += 2 * lanes, counters += advance + advance)
        {
            BoxMuller.Transform(Mix(counters), Mix(counters + advance), rms, out var first, out var second);
            if (at + (2 * lanes) <= output.Length)
            {
                first.StoreUnsafe(ref output[at]);
                second.StoreUnsafe(ref output[at + lanes]);
            }
            else
            {
                MemoryMarshal.Cast<Vector512<ulong>, ulong>([first, second])[..(output.Length - at)].CopyTo(output[at..]);
            }
        }

        state += (ulong)samples.Length * Increment;
    }

    private static ulong Derive(long seed, string purpose, long index)
    {
        var hash = Mix((ulong)seed + Increment);
        foreach (var letter in purpose)
        {
            hash = Mix(hash + letter);
        }

        return Mix(hash ^ Mix((ulong)index + Increment));
    }

    private static ulong Mix(ulong z)
    {
        z = (z ^ (z >> 30)) * 0xBF58476D1CE4E5B9;
        z = (z ^ (z >> 27)) * 0x94D049BB133111EB;
        return z ^ (z >> 31);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector512<ulong> Mix(Vector512<ulong> z)
    {
        z = (z ^ (z >>> 30)) * Vector512.Create<ulong>(0xBF58476D1CE4E5B9);
        z = (z ^ (z >>> 27)) * Vector512.Create<ulong>(0x94D049BB133111EB);
        return z ^ (z >>> 31);
    }
}
