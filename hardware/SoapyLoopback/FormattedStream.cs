using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using SoapySDRSharp;
using Testbed;
using Testbed.Dsp;

namespace SoapyLoopback;

/// <summary>A device's CF32 stream in the format that the caller asked for: CF32 or CS16.</summary>
internal sealed unsafe class FormattedStream : IDisposable
{
    private const int MostSamples = 16384;

    private readonly IqBuffer? floats;
    private readonly nint[] addresses = [];
    private readonly float fullScale;

    public FormattedStream(IDevice device, Direction direction, string format, IReadOnlyList<int> channels)
    {
        Stream = format is "CF32" or "CS16" ? device.SetupStream(direction, channels) : throw new SoapyException($"There is no stream format \"{format}\". Choose from: CF32, CS16.");
        if (format == "CS16")
        {
            fullScale = IntegerScale(device);
            floats = new(Stream.ChannelCount, MostSamples);
            addresses = [.. Enumerable.Range(0, floats.Channels).Select(channel => (nint)Unsafe.AsPointer(ref floats[channel][0]))];
        }
    }

    public IStream Stream { get; }

    public static (string Format, double FullScale) NativeFormat(IDevice device) => device.HardwareInfo["behaves_as"] == "" ? ("CF32", 1) : ("CS16", IntegerScale(device));

    public int Read(ReadOnlySpan<nint> buffers, int count, ref StreamFlags flags, ref long timeNs, long timeoutUs)
    {
        if (floats is null)
        {
            return Stream.Read(buffers, count, ref flags, ref timeNs, timeoutUs);
        }

        var result = Stream.Read(addresses, Math.Min(count, MostSamples), ref flags, ref timeNs, timeoutUs);
        for (var channel = 0; channel < floats.Channels && result > 0; channel++)
        {
            var parts = IqMath.Floats(floats[channel][..result]);
            TensorPrimitives.Multiply(parts, fullScale, parts);
            TensorPrimitives.Round<float>(parts, parts);
            TensorPrimitives.ConvertSaturating<float, short>(parts, new((void*)buffers[channel], parts.Length));
        }

        return result;
    }

    public int Write(ReadOnlySpan<nint> buffers, int count, ref StreamFlags flags, long timeNs, long timeoutUs)
    {
        if (floats is null)
        {
            return Stream.Write(buffers, count, ref flags, timeNs, timeoutUs);
        }

        flags &= count > MostSamples ? ~StreamFlags.EndBurst : flags;
        count = Math.Min(count, MostSamples);
        for (var channel = 0; channel < floats.Channels; channel++)
        {
            var parts = IqMath.Floats(floats[channel][..count]);
            TensorPrimitives.ConvertChecked<short, float>(new((void*)buffers[channel], parts.Length), parts);
            TensorPrimitives.Divide(parts, fullScale, parts);
        }

        return Stream.Write(addresses, count, ref flags, timeNs, timeoutUs);
    }

    public void Dispose() => Stream.Dispose();

    private static int IntegerScale(IDevice device) => device.HardwareInfo["behaves_as"] == "lime" ? 32767 : 32768;
}
