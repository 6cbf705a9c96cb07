namespace Testbed.Radio.Pipeline;

/// <summary>Several started radios read as one antenna array, on the first one's clock.</summary>
internal sealed class ReceiveArray : ISampleSource, IDisposable
{
    private const double BacklogSeconds = 0.5;
    private const long MaxBacklogBytes = 128 << 20;
    private const long VirtualBacklogBytes = 2 << 20;
    private readonly DeviceReader[] readers;
    private readonly CancellationToken cancel;

    public ReceiveArray(IReadOnlyList<(IRadio Radio, int Channels)> devices, double sampleRateHz, CancellationToken cancel)
    {
        this.cancel = cancel;
        HasVirtualTime = devices[0].Radio.Info.HasVirtualTime;
        var now = devices[0].Radio.ReadClock();
        Offsets = [0, .. devices.Skip(1).Select(device => device.Radio.ReadClock() - now)];
        readers = [.. devices.Select(device => new DeviceReader(
            device.Radio,
            device.Channels,
            HasVirtualTime ? VirtualBacklogBytes : (long)Math.Min(BacklogSeconds * sampleRateHz * device.Channels * 8, MaxBacklogBytes)))];
    }

    public bool HasVirtualTime { get; }

    /// <summary>Each device's clock less the first's: roughly from reading the clocks, until acquisition sets them exactly.</summary>
    public long[] Offsets { get; }

    public IReadOnlyList<DeviceReader> Readers => readers;

    /// <summary>The time just after the newest sample that any device has delivered, read or not.</summary>
    public long Latest
    {
        get
        {
            var latest = long.MinValue;
            for (var device = 0; device < readers.Length; device++)
            {
                latest = readers[device].Latest is var time and not long.MinValue ? Math.Max(latest, time - Offsets[device]) : latest;
            }

            return latest;
        }
    }

    /// <summary>
    /// Promises to read or skip up to <paramref name="end"/> before transmitting again, so that virtual time may run there.
    /// </summary>
    public void Expect(long end)
    {
        for (var device = 0; device < readers.Length; device++)
        {
            readers[device].Demand(end + Offsets[device]);
        }
    }

    public bool Read(long start, int count, IqBuffer target) => Read(start, start + count, target);

    /// <summary>Waits until <paramref name="end"/>, dropping all samples before it.</summary>
    public void SkipTo(long end) => Read(end, end, null);

    public void Dispose() => Array.ForEach(readers, reader => reader.Dispose());

    private bool Read(long start, long end, IqBuffer? target)
    {
        var whole = true;
        for (int device = 0, channel = 0; device < readers.Length; channel += readers[device++].Channels)
        {
            whole &= readers[device].Read(start + Offsets[device], end + Offsets[device], target, channel, cancel);
        }

        return whole;
    }
}
