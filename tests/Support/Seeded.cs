using CsCheck;

namespace Testbed.Tests.Support;

/// <summary>Property checks whose every case is fixed. CsCheck's own seed fixes only the first.</summary>
internal static class Seeded
{
    public static void Check<T>(this Gen<T> generator, int cases, Action<T> assert)
    {
        for (var index = 0; index < cases; index++)
        {
            generator.Sample(assert, seed: new PCG(1, 0x9E3779B97F4A7C15 * (ulong)(index + 1)).ToString(), iter: 1, threads: 1);
        }
    }
}
