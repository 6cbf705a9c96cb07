using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using SoapySDRSharp;
using Testbed;
using Testbed.Dsp;

namespace SoapyLoopback;

/// <summary>A device's CF32 stream in the format that the caller asked for: CF32, CS16 or CS8.</summary>
internal sealed unsafe class FormattedStream : IDisposable
{
    private const int MaxSamples = 16384;
    private const int ByteScale = 128;
    private const long StartLeadNs = 20_000_000;

    private readonly IDevice device;
    private readonly IqBuffer? floats;
    private readonly nint[] addresses = [];
    private readonly bool isBytes;
    private readonly float fullScale;

    public FormattedStream(IDevice device, Direction direction, string format, IReadOnlyList<int> channels)
    {
        if (format is not ("CF32" or "CS16" or "CS8"))
        {
            throw new SoapyException($"There is no stream format \"{format}\". Choose from: CF32, CS16, CS8.");
        }

        this.device = device;
        Stream = device.SetupStream(direction, channels);
        if (format != "CF32")
        {
            isBytes = format == "CS8";
            fullScale = isBytes ? ByteScale : IntegerScale(device);
            floats = new(Stream.ChannelCount, MaxSamples);
            addresses = [.. Enumerable.Range(0, floats.Channels).Select(channel => (nint)Unsafe.AsPointer(ref floats[channel][0]))];
        }
    }

    public IStream Stream { get; }

    /// <summary>Give a start with no time one of our own. A USRP needs it for several channels, and GNU Radio cannot give one.</summary>
    public bool TimesItsStart { get; init; }

    public static (string Format, double FullScale) NativeFormat(IDevice device) =>
        device.HardwareInfo["behaves_as"] == "" ? ("CF32", 1) : ("CS16", IntegerScale(device));

    public int Activate(StreamFlags flags, long timeNs, int count) => TimesItsStart && !flags.HasFlag(StreamFlags.HasTime)
        ? Stream.Activate(flags | StreamFlags.HasTime, device.GetHardwareTime() + StartLeadNs, count)
        : Stream.Activate(flags, timeNs, count);

    public int Read(ReadOnlySpan<nint> buffers, int count, ref StreamFlags flags, ref long timeNs, long timeoutUs)
    {
        if (floats is null)
        {
            return Stream.Read(buffers, count, ref flags, ref timeNs, timeoutUs);
        }

        var result = Stream.Read(addresses, Math.Min(count, MaxSamples), ref flags, ref timeNs, timeoutUs);
        for (var channel = 0; channel < floats.Channels && result > 0; channel++)
        {
            var parts = IqMath.Floats(floats[channel][..result]);
            if (isBytes)
            {
                ToIntegers<sbyte>(parts, buffers[channel]);
            }
            else
            {
                ToIntegers<short>(parts, buffers[channel]);
            }
        }

        return result;
    }

    public int Write(ReadOnlySpan<nint> buffers, int count, ref StreamFlags flags, long timeNs, long timeoutUs)
    {
        if (floats is null)
        {
            return Stream.Write(buffers, count, ref flags, timeNs, timeoutUs);
        }

        if (count > MaxSamples)
        {
            flags &= ~StreamFlags.EndBurst;
            count = MaxSamples;
        }

        for (var channel = 0; channel < floats.Channels; channel++)
        {
            var parts = IqMath.Floats(floats[channel][..count]);
            if (isBytes)
            {
                FromIntegers<sbyte>(buffers[channel], parts);
            }
            else
            {
                FromIntegers<short>(buffers[channel], parts);
            }
        }

        return Stream.Write(addresses, count, ref flags, timeNs, timeoutUs);
    }

    public void Dispose() => Stream.Dispose();

    private static int IntegerScale(IDevice device) => device.HardwareInfo["behaves_as"] == "lime" ? 32767 : 32768;

    private void ToIntegers<T>(Span<float> parts, nint buffer)
        where T : unmanaged, INumberBase<T>
    {
        TensorPrimitives.Multiply(parts, fullScale, parts);
        TensorPrimitives.Round<float>(parts, parts);
        TensorPrimitives.ConvertSaturating<float, T>(parts, new((void*)buffer, parts.Length));
    }

    private void FromIntegers<T>(nint buffer, Span<float> parts)
        where T : unmanaged, INumberBase<T>
    {
        TensorPrimitives.ConvertChecked<T, float>(new((void*)buffer, parts.Length), parts);
        TensorPrimitives.Divide(parts, fullScale, parts);
    }
}
