using System.Diagnostics;

namespace Testbed.Emulator.Timing;

/// <summary>True time, in seconds since the air was made. Every device's clock is a function of it.</summary>
internal sealed class AirTime(Pacing pacing)
{
    private readonly long started = Stopwatch.GetTimestamp();
    private readonly Lock gate = new();
    private double reached;
    private double waitedUntil;

    public bool IsVirtual => pacing == Pacing.Virtual;

    public double Now => IsVirtual ? Volatile.Read(ref reached) : Stopwatch.GetElapsedTime(started).TotalSeconds;

    /// <summary>How far time has run without readers driving it: what a reader can fall behind.</summary>
    public double Unattended => IsVirtual ? Volatile.Read(ref waitedUntil) : Now;

    /// <summary>Notes that a stream has been read this far.</summary>
    public void AdvanceTo(double seconds)
    {
        lock (gate)
        {
            Volatile.Write(ref reached, Math.Max(reached, seconds));
        }
    }

    /// <summary>Lets time pass: at once in virtual time.</summary>
    public void Wait(double seconds)
    {
        if (!IsVirtual)
        {
            Sleep(seconds);
            return;
        }

        lock (gate)
        {
            Volatile.Write(ref reached, reached + seconds);
            Volatile.Write(ref waitedUntil, reached);
        }
    }

    /// <summary>Blocks as a driver's timeout would. Timeouts take no virtual time.</summary>
    public void BlockUntil(double seconds)
    {
        if (!IsVirtual)
        {
            Sleep(seconds - Now);
        }
    }

    /// <summary>When a call made now gives up.</summary>
    public double Deadline(long timeoutUs) => IsVirtual ? double.NegativeInfinity : Now + (timeoutUs * 1e-6);

    private static void Sleep(double seconds)
    {
        if (seconds > 0)
        {
            Thread.Sleep((int)Math.Min(Math.Ceiling(seconds * 1e3), int.MaxValue));
        }
    }
}
