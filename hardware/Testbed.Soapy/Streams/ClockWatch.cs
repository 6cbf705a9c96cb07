using System.Diagnostics;

namespace Testbed.Soapy.Streams;

/// <summary>Notices a clock that has stopped: the only sign of an unplugged LimeSDR, whose writes still succeed.</summary>
internal sealed class ClockWatch(OpenDevice open)
{
    private static readonly TimeSpan SuspectAfter = TimeSpan.FromMilliseconds(100);
    private static readonly TimeSpan Limit = TimeSpan.FromSeconds(2);

    private long lastNs;
    private long lastLook = Stopwatch.GetTimestamp();

    /// <summary>Waits until the clock moves.</summary>
    public void RequireRunning()
    {
        var firstNs = open.Device.GetHardwareTime();
        if (!MovesFrom(firstNs))
        {
            throw open.Failure($"the device's clock stood still for {Limit.TotalSeconds} s, so bursts cannot be timed. "
                + "If the device was unplugged or lost power, reconnect it. Otherwise check its clock source.");
        }
    }

    /// <summary>Cheap enough to call for every frame.</summary>
    public void Look()
    {
        if (open.Info.HasVirtualTime || Stopwatch.GetElapsedTime(lastLook) < SuspectAfter)
        {
            return;
        }

        var nowNs = open.Device.GetHardwareTime();
        if (nowNs == lastNs)
        {
            RequireRunning();
        }

        lastNs = nowNs;
        lastLook = Stopwatch.GetTimestamp();
    }

    private bool MovesFrom(long timeNs) =>
        open.Wait.Until(() => open.Device.GetHardwareTime() != timeNs, Limit, TimeSpan.FromMilliseconds(1));
}
