using Testbed.Dsp;
using Testbed.Radio;

namespace Testbed.Calibration.Tests;

/// <summary>Passes every call on to an emulated radio, and lets a test watch it or pass it off as a real one.</summary>
internal sealed class SpyRadio(IRadio inner) : IRadio
{
    private RadioSettings? settings;
    private (double Energy, long Samples) burst;

    public Func<RadioInfo, RadioInfo> Disguise { get; init; } = info => info;

    /// <summary>Whether it refuses to receive and transmit at once.</summary>
    public bool IsHalfDuplex { get; init; }

    /// <summary>Told the transmit settings and mean power of each whole burst.</summary>
    public Action<ChainSettings, double>? Sent { get; init; }

    public bool IsStreaming { get; private set; }

    public bool IsDisposed { get; private set; }

    public RadioInfo Info => Disguise(inner.Info);

    public RadioSettings Configure(RadioSettings wanted) =>
        settings = IsHalfDuplex && wanted is { Receive: not null, Transmit: not null } ? throw new InputException("half duplex") : inner.Configure(wanted);

    public void Start()
    {
        inner.Start();
        IsStreaming = true;
    }

    public long ReadClock() => inner.ReadClock();

    public SampleBlock Receive(IqBuffer buffer, TimeSpan timeout) => inner.Receive(buffer, timeout);

    public int Transmit(IqBuffer buffer, int offset, int count, long time, bool endsBurst, TimeSpan timeout)
    {
        var taken = inner.Transmit(buffer, offset, count, time, endsBurst, timeout);
        burst = (burst.Energy + Enumerable.Range(0, buffer.Channels).Sum(channel => IqMath.Energy(buffer[channel].Slice(offset, taken))), burst.Samples + taken);
        if (endsBurst && taken == count)
        {
            Sent?.Invoke(settings!.Transmit!, 10 * Math.Log10(burst.Energy / burst.Samples));
            burst = default;
        }

        return taken;
    }

    public bool TryReadEvent(out StreamEvent streamEvent) => inner.TryReadEvent(out streamEvent);

    public void StopStreams()
    {
        inner.StopStreams();
        IsStreaming = false;
    }

    public void Dispose()
    {
        inner.Dispose();
        IsDisposed = true;
    }
}
