using SoapySDRSharp;
using Testbed.Dsp;

namespace Testbed.Emulator.Tests.Rig;

/// <summary>The result of one driver call, with its time in samples.</summary>
internal readonly record struct Outcome(int Result, long Time, StreamFlags Flags = StreamFlags.None, ulong Mask = 0);

/// <summary>A device with both streams running, driven as a careful program would.</summary>
internal sealed class Station
{
    public const StreamFlags Whole = StreamFlags.HasTime | StreamFlags.EndBurst;

    private readonly IqBuffer scratch;
    private readonly double rateHz;

    public Station(IDevice device, IReadOnlyList<int> channels)
    {
        Device = device;
        rateHz = device.GetSampleRate(Direction.Rx, 0);
        scratch = new(channels.Count, channels.Count > 32 ? 16 : 4096);
        (Rx, Tx) = (device.SetupStream(Direction.Rx, channels), device.SetupStream(Direction.Tx, channels));
        Next = Now + (long)(0.005 * rateHz);
        Assert.Equal(0, Rx.Activate(StreamFlags.HasTime, Ns(Next)));
        Assert.Equal(0, Tx.Activate());
    }

    public IDevice Device { get; }

    public IStream Rx { get; }

    public IStream Tx { get; }

    /// <summary>Where the last read ended.</summary>
    public long Next { get; private set; }

    public long Now => SoapyTime.NsToTicks(Device.GetHardwareTime(), rateHz);

    /// <summary>A time that is safely ahead.</summary>
    public long Soon => Math.Max(Now, Next) + (long)(0.005 * rateHz);

    public long Ns(long samples) => SoapyTime.TicksToNs(samples, rateHz);

    public Outcome Read(IqBuffer buffer, int offset = 0, int? count = null, long timeoutUs = 1_000_000)
    {
        var (flags, timeNs) = (StreamFlags.None, 0L);
        var result = Rx.Read(IqMath.Floats(buffer.All), offset, count ?? (buffer.Length - offset), ref flags, ref timeNs, timeoutUs);
        var time = SoapyTime.NsToTicks(timeNs, rateHz);
        Next = result > 0 ? time + result : Next;
        return new(result, time, flags);
    }

    public Outcome Write(IqBuffer buffer, int offset, int count, long time, StreamFlags flags) =>
        new(Tx.Write(IqMath.Floats(buffer.All), offset, count, ref flags, Ns(time), 1_000_000), time, flags);

    public void Send(IqBuffer burst, long time)
    {
        for (var sent = 0; sent < burst.Length;)
        {
            var taken = Write(burst, sent, burst.Length - sent, time + sent, Whole).Result;
            sent += taken > 0 ? taken : throw new InvalidOperationException($"The write gave {taken}.");
        }
    }

    /// <summary>Reads up to a time, and fails on any error or gap.</summary>
    public void SkipTo(long time)
    {
        while (Next < time)
        {
            ReadOn(scratch, 0, (int)Math.Min(scratch.Length, time - Next));
        }
    }

    public IqBuffer Capture(long time, int length, int maxPerRead = int.MaxValue)
    {
        SkipTo(time);
        var samples = new IqBuffer(Rx.ChannelCount, length);
        for (var done = 0; done < length;)
        {
            done += ReadOn(samples, done, Math.Min(maxPerRead, length - done));
        }

        return samples;
    }

    /// <summary>Starts reception anew at a time, to save rendering what comes before.</summary>
    public IqBuffer CaptureOnly(long time, int length)
    {
        Assert.Equal(0, Rx.Activate(StreamFlags.HasTime, Ns(Next = time)));
        return Capture(time, length);
    }

    public List<Outcome> Statuses(IStream? stream = null)
    {
        List<Outcome> all = [];
        while (true)
        {
            var (mask, flags, timeNs) = (0UL, StreamFlags.None, 0L);
            var code = (stream ?? Tx).ReadStatus(ref mask, ref flags, ref timeNs, 0);
            if (code is StreamError.Timeout or StreamError.NotSupported or StreamError.Failed)
            {
                return all;
            }

            all.Add(new(code, SoapyTime.NsToTicks(timeNs, rateHz), flags, mask));
        }
    }

    private int ReadOn(IqBuffer buffer, int offset, int count)
    {
        var expected = Next;
        var read = Read(buffer, offset, count);
        return read.Result > 0 && read.Time == expected ? read.Result : throw new InvalidOperationException($"Expected samples at {expected}, but got {read}.");
    }
}
