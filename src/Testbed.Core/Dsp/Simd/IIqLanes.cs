namespace Testbed.Dsp.Simd;

/// <summary>Arithmetic on a vector of interleaved samples. A kernel written against it compiles once for each width.</summary>
/// <typeparam name="T">The vector.</typeparam>
internal unsafe interface IIqLanes<T>
    where T : unmanaged
{
    /// <summary>Samples in a vector.</summary>
    static abstract int Count { get; }

    /// <summary>True where the processor has 32 vector registers, and not 16.</summary>
    static abstract bool ManyRegisters { get; }

    static abstract T Load(Iq* from);

    static abstract void Store(T value, Iq* to);

    /// <summary>The value in the I and Q of every sample.</summary>
    static abstract T Broadcast(float value);

    /// <summary>The value in every sample.</summary>
    static abstract T Repeat(Iq value);

    /// <summary>(−value, +value) in every sample.</summary>
    static abstract T MinusPlus(float value);

    static abstract T Add(T a, T b);

    static abstract T Subtract(T a, T b);

    /// <summary>Part by part: not the complex product.</summary>
    static abstract T Multiply(T a, T b);

    /// <summary>a·b + c, part by part.</summary>
    static abstract T MultiplyAdd(T a, T b, T c);

    /// <summary>Exchanges I and Q.</summary>
    static abstract T Swap(T a);

    /// <summary>Each sample's I in both its parts.</summary>
    static abstract T Reals(T a);

    /// <summary>Each sample's Q in both its parts.</summary>
    static abstract T Imaginaries(T a);

    /// <summary>Whether every I and Q is a number within ±limit, the limit excluded.</summary>
    static abstract bool AllWithin(T a, float limit);

    /// <summary>Adds each sample's I to one float.</summary>
    static abstract void AddRealsTo(T a, float* to);

    /// <summary>(ΣI + ΣQ of a, ΣQ − ΣI of b): the last step of a complex dot product.</summary>
    static abstract Iq Reduce(T a, T b);

    /// <summary>Writes sample n of vector k to to[8n + k].</summary>
    static abstract void StoreTransposed(T a0, T a1, T a2, T a3, T a4, T a5, T a6, T a7, Iq* to);
}
