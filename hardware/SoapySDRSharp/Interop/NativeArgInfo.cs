using System.Runtime.InteropServices;

namespace SoapySDRSharp.Interop;

/// <summary>SoapySDRArgInfo.</summary>
[StructLayout(LayoutKind.Sequential)]
internal readonly unsafe struct NativeArgInfo
{
    private readonly byte* key;
    private readonly byte* value;
    private readonly byte* name;
    private readonly byte* description;
    private readonly byte* units;
    private readonly ArgType type;
    private readonly ValueRange range;
    private readonly nuint optionCount;
    private readonly byte** options;
    private readonly byte** optionNames;

    public ArgInfo Copy() => new(Results.Borrow(key), Results.Borrow(value), type)
    {
        Name = Results.Borrow(name),
        Description = Results.Borrow(description),
        Units = Results.Borrow(units),
        Range = range,
        Options = Results.Borrow(options, optionCount),
    };
}
