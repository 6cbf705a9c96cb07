using System.Buffers.Binary;
using System.Globalization;
using System.Text;
using System.Text.RegularExpressions;
using Testbed.Captures.Arrays;
using Testbed.Captures.Reading;

namespace Testbed.Captures.Npy;

/// <summary>What a .npy file says about its array.</summary>
/// <param name="FortranOrder">True when the first axis varies fastest.</param>
/// <param name="Shape">The length of each axis.</param>
internal sealed partial record NpyHeader(bool FortranOrder, long[] Shape)
{
    private const int MaxHeaderBytes = 1 << 16;

    public static ReadOnlySpan<byte> Magic => [0x93, (byte)'N', (byte)'U', (byte)'M', (byte)'P', (byte)'Y'];

    /// <summary>Of a real element, or of each part of a complex one.</summary>
    public NumberType Type { get; init; }

    public bool IsComplex { get; init; }

    /// <summary>What the array holds if not plain numbers.</summary>
    public string? OtherContent { get; init; }

    public int ItemBytes => IsComplex ? 2 * Type.Bytes : Type.Bytes;

    /// <summary>Reads the header and leaves the stream at the first element.</summary>
    public static NpyHeader Read(Stream stream, string name)
    {
        Span<byte> start = stackalloc byte[8];
        if (stream.ReadAtLeast(start, start.Length, throwOnEndOfStream: false) < start.Length || !start.StartsWith(Magic))
        {
            throw new InputException($"{name} is not a NumPy .npy file. Save the array with numpy.save.");
        }

        if (start[6] is < 1 or > 3)
        {
            throw new InputException(
                $"{name} has .npy version {start[6]}.{start[7]}, and only 1 to 3 are known. Save it again with numpy.save.");
        }

        Span<byte> size = [0, 0, 0, 0];
        Fill(stream, size[..(start[6] == 1 ? 2 : 4)], name);
        var length = BinaryPrimitives.ReadUInt32LittleEndian(size);
        if (length > MaxHeaderBytes)
        {
            throw Damaged(name, $"it claims {length} bytes");
        }

        var text = new byte[length];
        Fill(stream, text, name);
        return Parse(Encoding.Latin1.GetString(text), name);
    }

    private static NpyHeader Parse(string text, string name)
    {
        var type = TypeEntry().Match(text);
        var order = OrderEntry().Match(text);
        var shape = ShapeEntry().Match(text);
        if (!order.Success || !shape.Success)
        {
            throw Damaged(name, order.Success ? "it has no readable shape" : "it has no fortran_order");
        }

        long[] axes = [.. shape.Groups["axis"].Captures.Select(axis => long.Parse(axis.Value, CultureInfo.InvariantCulture))];
        var header = new NpyHeader(order.Groups[1].Value == "True", axes);
        var code = type.Groups["code"].Value;
        if (code is not ("c8" or "c16" or "f2" or "f4" or "f8" or ['i' or 'u', '1' or '2' or '4' or '8']))
        {
            return header with { OtherContent = type.Success ? $"elements of type {code}" : "records or an unreadable type" };
        }

        var isComplex = code[0] == 'c';
        var bytes = int.Parse(code[1..], CultureInfo.InvariantCulture);
        var isBigEndian = type.Groups["order"].Value == ">";
        return header with
        {
            IsComplex = isComplex,
            Type = isComplex ? new(NumberKind.Float, bytes / 2, isBigEndian) : new((NumberKind)code[0], bytes, isBigEndian),
        };
    }

    private static void Fill(Stream stream, Span<byte> bytes, string name)
    {
        if (stream.ReadAtLeast(bytes, bytes.Length, throwOnEndOfStream: false) < bytes.Length)
        {
            throw new InputException($"{name} is truncated inside its header. Copy or save it again.");
        }
    }

    private static InputException Damaged(string name, string why) =>
        new($"{name} has a damaged header: {why}. Save it again with numpy.save.");

    [GeneratedRegex("""['"]descr['"]\s*:\s*['"](?<order>[<>|=]?)(?<code>[A-Za-z][0-9]{0,9})['"\[]""")]
    private static partial Regex TypeEntry();

    [GeneratedRegex("""['"]fortran_order['"]\s*:\s*(True|False)""")]
    private static partial Regex OrderEntry();

    [GeneratedRegex("""['"]shape['"]\s*:\s*\((?>\s*(?<axis>[0-9]{1,18})L?\s*(,|(?=\)))){0,32}\s*\)""")]
    private static partial Regex ShapeEntry();
}
