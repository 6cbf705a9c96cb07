using SoapySDRSharp;
using Testbed.Radio;

namespace Testbed.Soapy.Setup;

/// <summary>Chooses a device's frequency reference and time source, and aligns its clock to a pulse per second.</summary>
internal sealed class ClockSetup(OpenDevice open)
{
    private static readonly TimeSpan LockLimit = TimeSpan.FromSeconds(3);
    private static readonly TimeSpan PpsLimit = TimeSpan.FromSeconds(2.5);
    private static readonly TimeSpan PollStep = TimeSpan.FromMilliseconds(10);

    // Not 0, which is also what the last edge reads before there has been one.
    private const long TimeAtEdgeNs = 1_000_000_000;

    private readonly IDevice device = open.Device;
    private string? ppsSource;
    private long edgeWhenArmedNs;

    /// <summary>
    /// Sets the sources and returns those in use. Drivers may ignore sources in the device string, so these go through
    /// the setters too.
    /// </summary>
    public (string? Clock, string? Time) Apply(string? wantedClock, string? wantedTime)
    {
        var clock = Choose("clock_source", UnlessUnswitchable(wantedClock), device.ListClockSources());
        var time = Choose("time_source", wantedTime, device.ListTimeSources());
        var clockBefore = device.ClockSource;
        SetClock(clock);
        if (time is not null)
        {
            device.TimeSource = time;
            if (device.ClockSource is var coupled && coupled != (clock ?? clockBefore))
            {
                open.Log.Warning(
                    "{Radio}: choosing the time source {TimeSource} changed the clock source to {ClockSource}",
                    open.Name,
                    time,
                    coupled);
                SetClock(clock);
            }
        }

        var clockNow = device.ClockSource;
        var timeNow = device.TimeSource;
        if ((clock ?? clockNow) != clockNow || (time ?? timeNow) != timeNow)
        {
            throw open.Refusal($"the device does not keep clock_source \"{clock ?? clockNow}\" with time_source \"{time ?? timeNow}\": "
                + $"they read back as \"{clockNow}\" and \"{timeNow}\". Choose a pair that it supports.");
        }

        // Over a MIMO cable the time is copied from the other board, and no pulse comes.
        ppsSource = RadioSettings.IsOutside(time) && !RadioSettings.IsMimoCable(time) ? time : null;
        if (RadioSettings.IsOutside(clockNow))
        {
            ConfirmReference(clockNow);
        }

        if ((clockNow == "gpsdo" || timeNow == "gpsdo") && !IsLocked("gps_locked"))
        {
            open.WarnOnce("gps_locked is false: its GPSDO has no fix, so its frequency and time drift against every other radio's. "
                + "Check the GPS antenna, and wait for the lock");
        }

        return (clockNow.Length > 0 ? clockNow : null, timeNow.Length > 0 ? timeNow : null);
    }

    /// <summary>Checks the clock generator, which a change of rate programs anew.</summary>
    public void RequireGeneratorLock() =>
        RequireLock("clock_locked", "the clock generator has not locked. Try another sample rate, and check the reference");

    /// <summary>
    /// Has the next edge set the time. Call it once the streams are set up, since that rewrites the time of a B2xx.
    /// Radios that are all armed before the first is started share one wait.
    /// </summary>
    public void ArmPps()
    {
        if (ppsSource is not null && !device.HasHardwareTime("PPS"))
        {
            open.Log.Warning("{Radio}: the driver cannot set its time on a PPS edge, so timing is acquired over the air alone", open.Name);
            ppsSource = null;
        }

        if (ppsSource is not null)
        {
            device.SetHardwareTime(TimeAtEdgeNs, "PPS");

            // Read after arming: any later edge has then set the time.
            edgeWhenArmedNs = device.GetHardwareTime("PPS");
        }
    }

    public void AwaitPps()
    {
        if (ppsSource is not null && !open.Wait.Until(() => device.GetHardwareTime("PPS") != edgeWhenArmedNs, PpsLimit, PollStep))
        {
            throw open.Failure(
                $"no PPS edge came from the {ppsSource} time source in {PpsLimit.TotalSeconds} s. "
                + "Check the PPS cable, or remove time_source.");
        }
    }

    private void SetClock(string? source)
    {
        if (source is not null)
        {
            device.ClockSource = source;
        }
    }

    private string? Choose(string key, string? wanted, IReadOnlyList<string> listed)
    {
        wanted ??= open.Args.GetValueOrDefault(key) ?? open.Args.GetValueOrDefault($"remote:{key}");
        if (wanted is not null && listed.Count > 0)
        {
            return Words.Find(wanted, listed)
                ?? throw open.Refusal($"{key} \"{wanted}\" is not one of the device's: {string.Join(", ", listed)}.");
        }

        if (RadioSettings.IsOutside(wanted))
        {
            open.WarnOnce($"{key} {wanted} has no effect, because the driver offers no choice of it. The device runs free");
        }

        return null;
    }

    // The driver would switch nothing, and work its dividers out for 10 MHz.
    private string? UnlessUnswitchable(string? wanted)
    {
        var isInDeviceString = open.Args.ContainsKey("clock_source") || open.Args.ContainsKey("remote:clock_source");
        if (!open.Quirks.ReferenceIsSoldered || !RadioSettings.IsOutside(wanted) || isInDeviceString)
        {
            return wanted;
        }

        open.WarnOnce($"clock_source {wanted} is not used, because a LimeSDR Mini takes a reference only after soldering. It runs free. "
            + "If yours is modified, put clock_source=external in its device string");
        return null;
    }

    private void ConfirmReference(string source)
    {
        if (!device.ListSensors().Contains("ref_locked"))
        {
            open.WarnOnce($"its driver cannot tell whether it has locked to its {source} reference. Check the 10 MHz cable yourself");
        }

        RequireLock("ref_locked", $"the device has not locked to its {source} reference. "
            + "Check the 10 MHz cable and its level, or set clock_source to \"internal\"");
    }

    private void RequireLock(string sensor, string meaning)
    {
        if (!IsLocked(sensor))
        {
            throw open.Failure($"{sensor} is false after {LockLimit.TotalSeconds} s: {meaning}.");
        }
    }

    /// <summary>Waits for the lock. True also where there is no such sensor.</summary>
    private bool IsLocked(string sensor) =>
        !device.ListSensors().Contains(sensor) || open.Wait.Until(() => Sensor.IsTrue(device.ReadSensor(sensor)), LockLimit, PollStep);
}
