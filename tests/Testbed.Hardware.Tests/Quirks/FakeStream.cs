using SoapySDRSharp;

namespace Testbed.Hardware.Tests.Quirks;

/// <summary>A stream that gives scripted results, and keeps what is written to it.</summary>
internal sealed unsafe class FakeStream(string name, List<string> calls) : IStream
{
    private long nextNs;
    private bool isStopped;

    public int ChannelCount { get; set; }

    public int Mtu { get; set; } = 100;

    public string LastError { get; set; } = "";

    /// <summary>What reads give. A null time leaves the flags alone; after the script, <see cref="IdleRead"/>.</summary>
    public Queue<(int Result, long? TimeNs)> Reads { get; } = [];

    public int IdleRead { get; set; } = 10;

    public Action? OnRead { get; set; }

    public Action<StreamFlags>? OnWrite { get; set; }

    /// <summary>The most that each write takes, or its error. After the script, writes take all.</summary>
    public Queue<int> WriteLimits { get; } = [];

    public Queue<(int Code, ulong Mask, long? TimeNs)> Statuses { get; } = [];

    public int StatusPolls { get; private set; }

    public List<(StreamFlags Flags, long TimeNs)> Activations { get; } = [];

    public Func<StreamFlags, int> OnActivate { get; set; } = _ => 0;

    /// <summary>The writes that were taken, with the last channel's samples.</summary>
    public List<(long TimeNs, StreamFlags Flags, Iq[] Samples)> Writes { get; } = [];

    public int Activate(StreamFlags flags = StreamFlags.None, long timeNs = 0, int count = 0)
    {
        calls.Add($"activate {name}");
        isStopped = false;
        Activations.Add((flags, nextNs = timeNs));
        return OnActivate(flags);
    }

    public int Deactivate(StreamFlags flags = StreamFlags.None, long timeNs = 0)
    {
        calls.Add($"deactivate {name}");
        isStopped = true;
        return 0;
    }

    public int Read(ReadOnlySpan<nint> buffers, int count, ref StreamFlags flags, ref long timeNs, long timeoutUs)
    {
        OnRead?.Invoke();
        var (result, time) = Reads.TryDequeue(out var next) ? next : (isStopped ? StreamError.Timeout : IdleRead, nextNs);
        if (time is not null && result > 0)
        {
            (flags, timeNs, nextNs) = (StreamFlags.HasTime, time.Value, time.Value + (1000L * result));
        }

        return result;
    }

    public int Write(ReadOnlySpan<nint> buffers, int count, ref StreamFlags flags, long timeNs, long timeoutUs)
    {
        Assert.InRange(count, 1, Mtu > 0 ? Mtu : int.MaxValue);
        var taken = WriteLimits.TryDequeue(out var limit) ? Math.Min(limit, count) : count;
        if (taken > 0)
        {
            Writes.Add((timeNs, taken == count ? flags : flags & ~StreamFlags.EndBurst, new Span<Iq>((void*)buffers[^1], taken).ToArray()));
        }

        OnWrite?.Invoke(flags);
        flags = StreamFlags.None;
        return taken;
    }

    public int ReadStatus(ref ulong channelMask, ref StreamFlags flags, ref long timeNs, long timeoutUs)
    {
        StatusPolls++;
        if (!Statuses.TryDequeue(out var status))
        {
            return StreamError.Timeout;
        }

        (channelMask, flags, timeNs) = (status.Mask, status.TimeNs is null ? StreamFlags.None : StreamFlags.HasTime, status.TimeNs ?? 0);
        return status.Code;
    }

    public void Dispose() => calls.Add($"close {name}");
}
