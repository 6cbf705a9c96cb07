using Testbed.Captures.Arrays;
using Testbed.Captures.Npy;
using Testbed.Captures.Reading;
using static System.Buffers.Binary.BinaryPrimitives;

namespace Testbed.Captures.Formats;

/// <summary>
/// Samples as an array of one or two axes, of which the shorter is the channels. A .npy file is read in place, and others
/// whole.
/// </summary>
internal static class ArrayCapture
{
    public static List<Dataset> Open(ArrayFile file, CaptureOptions options, Warnings warnings)
    {
        var array = file.Choose(options.Variable, "--variable", warnings.Add);
        file.RequireNumbers(array);
        long[] shape = [.. array.Shape.Where(axis => axis > 1)];
        var type = SampleType.FromSigmf($"{(array.IsComplex ? 'c' : 'r')}{(char)array.Type.Kind}{8 * array.Type.Bytes}");
        if (shape.Length > 2 || type is null)
        {
            var problem = type is null ? "holds 16-bit floats or 64-bit integers" : $"has shape {array.ShapeText}";
            throw new InputException($"{file.NameOf(array)} {problem}. Save samples as complex64, in an array of [channels, samples].");
        }

        var samples = array.Name.Length == 0 ? InPlace(file.File, array, type) : Unpack(file, array, type);

        // The inner axis is the one along which neighbours lie side by side in the file.
        var inner = samples.IsColumnMajor ? shape.FirstOrDefault(1) : shape.LastOrDefault(1);
        var outer = samples.IsColumnMajor ? shape.LastOrDefault(1) : shape.FirstOrDefault(1);
        var isPaired = !type.IsComplex && options.Type is { IsComplex: true } && (shape.Length < 2 || inner == 2);
        if (isPaired || shape.Length < 2)
        {
            return [Dataset.Unbroken(samples.File, samples.Type with { IsComplex = type.IsComplex || isPaired }, 1, samples.At,
                samples.Bytes)];
        }

        var channels = options.Channels is { } given && shape.Contains(given) ? given : shape.Min();
        if (channels > Limits.ReceiveAntennas)
        {
            throw new InputException(
                $"{file.NameOf(array)} has shape {array.ShapeText}, and so more than the limit of {Limits.ReceiveAntennas} channels.");
        }

        if (!type.IsComplex && inner == 2)
        {
            warnings.Add(
                file.File, $"it is read as two real channels. If they are I and Q, give --datatype {type with { IsComplex = true }}.");
        }

        var isSequential = inner == outer ? !samples.IsColumnMajor : channels == outer;
        return isSequential
            ? Dataset.Sequential(samples.File, samples.Type, (int)channels, samples.At, samples.Bytes)
            : [Dataset.Unbroken(samples.File, samples.Type, (int)channels, samples.At, samples.Bytes)];
    }

    private static Samples InPlace(CaptureFile file, StoredArray array, SampleType type)
    {
        using var stream = file.Open();
        var header = NpyHeader.Read(stream, file.Path);
        var available = file.Length - stream.Position;
        var needed = array.Count * type.Bytes;
        if (needed != available)
        {
            var problem = needed > available ? "it is truncated" : "more follows it, as when numpy.save is called twice on a file";
            throw file.Error(
                $"its array of shape {array.ShapeText} takes {needed} bytes, and {available} are there: {problem}. Save it again.");
        }

        return new(
            file, type with { IsBigEndian = array.Type.IsBigEndian && type.Bits > 8 }, stream.Position, available, header.FortranOrder);
    }

    private static Samples Unpack(ArrayFile file, StoredArray array, SampleType type)
    {
        var values = file.Read(array).Values;
        var bytes = new byte[values.Length * type.Bytes];
        var width = type.Bits / 8;
        for (var index = 0; index < values.Length; index++)
        {
            var sample = bytes.AsSpan(index * type.Bytes, type.Bytes);
            Encode(values[index].Real, type.Kind, sample[..width]);
            if (type.IsComplex)
            {
                Encode(values[index].Imaginary, type.Kind, sample[width..]);
            }
        }

        return new(new MemoryFile(file.File.Path, bytes), type, 0, bytes.Length, IsColumnMajor: false);
    }

    private static void Encode(double value, NumberKind kind, Span<byte> bytes)
    {
        var bits = (kind, bytes.Length) switch
        {
            (NumberKind.Float, 4) => BitConverter.SingleToInt32Bits((float)value),
            (NumberKind.Float, _) => BitConverter.DoubleToInt64Bits(value),
            _ => (long)value,
        };
        Span<byte> word = stackalloc byte[sizeof(long)];
        WriteInt64LittleEndian(word, bits);
        word[..bytes.Length].CopyTo(bytes);
    }

    private sealed record Samples(CaptureFile File, SampleType Type, long At, long Bytes, bool IsColumnMajor);
}
