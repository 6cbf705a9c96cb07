using System.Runtime.CompilerServices;

namespace Testbed.Dsp.Simd;

/// <summary>Samples that start on a cache line and never move, so that no vector load straddles two lines.</summary>
internal readonly unsafe struct AlignedSamples
{
    private const int Line = 64;
    private readonly Iq[] storage;
    private readonly int first;

    public AlignedSamples(int length)
    {
        storage = GC.AllocateArray<Iq>(checked(length + (Line / sizeof(Iq))), pinned: true);
        first = (int)(-(nint)Unsafe.AsPointer(ref storage[0]) & (Line - 1)) / sizeof(Iq);
        Length = length;
    }

    public int Length { get; }

    public Span<Iq> Span => storage.AsSpan(first, Length);
}
