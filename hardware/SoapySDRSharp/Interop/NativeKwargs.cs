using System.Runtime.InteropServices;

namespace SoapySDRSharp.Interop;

/// <summary>SoapySDRKwargs. The library owns its memory, also when it is built here.</summary>
[StructLayout(LayoutKind.Sequential)]
internal unsafe struct NativeKwargs : IDisposable
{
    private readonly nuint size;
    private readonly byte** keys;
    private readonly byte** values;

    public static NativeKwargs From(IReadOnlyDictionary<string, string>? args)
    {
        NativeKwargs native = default;
        foreach (var (key, value) in args ?? Enumerable.Empty<KeyValuePair<string, string>>())
        {
            if (Native.SoapySDRKwargs_set(&native, key, value) != 0)
            {
                native.Dispose();
                throw new SoapyException($"There is no memory for the argument {key}.");
            }
        }

        return native;
    }

    public readonly Dictionary<string, string> Copy()
    {
        Dictionary<string, string> copy = [];
        for (nuint i = 0; i < size; i++)
        {
            copy[Results.Borrow(keys[i])] = Results.Borrow(values[i]);
        }

        return copy;
    }

    public void Dispose()
    {
        fixed (NativeKwargs* self = &this)
        {
            Native.SoapySDRKwargs_clear(self);
        }
    }
}
