using System.Runtime.InteropServices;
using static SoapySDRSharp.Interop.Native;

namespace SoapySDRSharp.Interop;

/// <summary>
/// Checks, copies and releases what a call returned. A driver's exception shows only in a thread-local status
/// (a bool getter even returns true), so these must follow the call at once.
/// </summary>
internal static unsafe class Results
{
    public static string LastError => Borrow(SoapySDRDevice_lastError());

    public static T Checked<T>(T result)
    {
        if (SoapySDRDevice_lastStatus() == 0)
        {
            return result;
        }

        throw new SoapyException(LastError);
    }

    public static string Borrow(byte* text) => Marshal.PtrToStringUTF8((nint)text) ?? "";

    public static string[] Borrow(byte** texts, nuint length)
    {
        var copy = new string[texts is null ? 0 : length];
        for (var i = 0; i < copy.Length; i++)
        {
            copy[i] = Borrow(texts[i]);
        }

        return copy;
    }

    public static string Take(byte* text)
    {
        var copy = Checked(Borrow(text));
        SoapySDR_free(text);
        return copy;
    }

    public static string[] Take(byte** texts, nuint length)
    {
        var copy = Borrow(texts, Checked(length));
        SoapySDRStrings_clear(&texts, length);
        return copy;
    }

    public static ValueRange[] Take(ValueRange* ranges, nuint length)
    {
        var copy = new ReadOnlySpan<ValueRange>(ranges, (int)Checked(length)).ToArray();
        SoapySDR_free(ranges);
        return copy;
    }

    public static Dictionary<string, string> Take(NativeKwargs args)
    {
        var copy = Checked(args).Copy();
        args.Dispose();
        return copy;
    }

    public static Dictionary<string, string>[] Take(NativeKwargs* list, nuint length)
    {
        var copy = Array.ConvertAll(new ReadOnlySpan<NativeKwargs>(list, (int)Checked(length)).ToArray(), args => args.Copy());
        SoapySDRKwargsList_clear(list, length);
        return copy;
    }

    public static ArgInfo[] Take(NativeArgInfo* list, nuint length)
    {
        var copy = Array.ConvertAll(new ReadOnlySpan<NativeArgInfo>(list, (int)Checked(length)).ToArray(), info => info.Copy());
        SoapySDRArgInfoList_clear(list, length);
        return copy;
    }
}
