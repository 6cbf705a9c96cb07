namespace Testbed.Soapy;

/// <summary>What a radio is doing inside its driver, for a thread that watches for a hang. It allocates nothing.</summary>
internal sealed class DriverWatch : IDisposable
{
    /// <summary>Opening may load an FPGA image.</summary>
    public static readonly TimeSpan OpenLimit = TimeSpan.FromMinutes(5);

    /// <summary>Setting up and starting wait for locks, pulses and a chip's own calibration. A remote call takes 30 s to fail.</summary>
    public static readonly TimeSpan SetupLimit = TimeSpan.FromSeconds(90);

    public static readonly TimeSpan StopLimit = TimeSpan.FromSeconds(20);
    public static readonly TimeSpan StreamLimit = TimeSpan.FromSeconds(8);

    private static readonly List<DriverWatch> Watches = [];

    private long calls;
    private long limitTicks;

    public DriverWatch(string name)
    {
        Name = name;
        lock (Watches)
        {
            Watches.Add(this);
        }
    }

    /// <summary>The radios of this process that are being opened, or are open.</summary>
    public static DriverWatch[] All
    {
        get
        {
            lock (Watches)
            {
                return [.. Watches];
            }
        }
    }

    public string Name { get; }

    /// <summary>Whether it would go on emitting if the process ended without releasing it.</summary>
    public bool MayEmit { get; set; }

    /// <summary>No call is given less time than this.</summary>
    public TimeSpan MinLimit { get; init; }

    /// <summary>Changes whenever a call begins or ends.</summary>
    public long Calls => Volatile.Read(ref calls);

    /// <summary>How long the present call may take; zero between calls.</summary>
    public TimeSpan Limit => new(Volatile.Read(ref limitTicks));

    /// <summary>Marks a call until the result is disposed. Calls may nest, and come from one thread at a time.</summary>
    public Call Enter(TimeSpan limit)
    {
        var call = new Call(this, Limit);
        Mark(limit > MinLimit ? limit : MinLimit);
        return call;
    }

    public void Dispose()
    {
        lock (Watches)
        {
            Watches.Remove(this);
        }
    }

    private void Mark(TimeSpan limit)
    {
        Volatile.Write(ref limitTicks, limit.Ticks);
        Volatile.Write(ref calls, calls + 1);
    }

    public readonly struct Call(DriverWatch watch, TimeSpan outerLimit) : IDisposable
    {
        public void Dispose() => watch.Mark(outerLimit);
    }
}
