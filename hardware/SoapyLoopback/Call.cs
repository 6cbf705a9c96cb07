using System.Numerics;
using System.Runtime.InteropServices;
using System.Text;
using SoapySDRSharp;

namespace SoapyLoopback;

/// <summary>The arguments and results of a control call. module.cpp has the same layout.</summary>
[StructLayout(LayoutKind.Sequential)]
internal unsafe struct Call
{
    public Direction Direction;
    public int Channel;
    public nint NameAddress;
    public nint TextAddress;
    public long Integer;
    public double First;
    public double Second;
    public double Third;
    public byte* Reply;
    public int Replies;

    public readonly string Name => Marshal.PtrToStringUTF8(NameAddress) ?? "";

    public readonly string Text => Marshal.PtrToStringUTF8(TextAddress) ?? "";

    public readonly Complex Pair => new(First, Second);

    /// <summary>Device arguments, sent as a line for each key and each value.</summary>
    public readonly Dictionary<string, string> Args =>
        Text.Split('\n').Chunk(2).Where(pair => pair.Length == 2).ToDictionary(pair => pair[0], pair => pair[1]);

    public void Return(bool flag) => Integer = flag ? 1 : 0;

    public void Return(long integer) => Integer = integer;

    public void Return(double number) => First = number;

    public void Return(Complex pair)
    {
        First = pair.Real;
        Second = pair.Imaginary;
    }

    public void Return(ValueRange range) => (First, Second, Third) = range;

    public void Return(string text) => Return([text]);

    /// <summary>Keys and values in turn, with an empty pair after each set.</summary>
    public void Return(IEnumerable<IReadOnlyDictionary<string, string>> sets) =>
        Return(sets.SelectMany(set => set.SelectMany(pair => new[] { pair.Key, pair.Value }).Concat(["", ""])));

    /// <summary>The caller frees the reply.</summary>
    public void Return(IEnumerable<string> texts)
    {
        var bytes = Encoding.UTF8.GetBytes(string.Concat(texts.Select(text => text.Replace('\0', ' ') + '\0')));
        Reply = (byte*)NativeMemory.Alloc((nuint)bytes.Length);
        bytes.CopyTo(new Span<byte>(Reply, bytes.Length));
        Replies = bytes.AsSpan().Count((byte)0);
    }
}
