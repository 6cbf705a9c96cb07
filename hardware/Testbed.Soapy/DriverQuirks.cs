namespace Testbed.Soapy;

/// <summary>What an UNDERFLOW status on the transmit stream stands for.</summary>
internal enum UnderflowMeaning
{
    Underflow,

    /// <summary>The queue is empty, which is normal between bursts.</summary>
    EmptyQueue,

    /// <summary>The device dropped packets that came late.</summary>
    LatePackets,
}

/// <summary>How SoapySDR drivers differ. The defaults are the careful ones, for drivers that are not in the table.</summary>
internal sealed record DriverQuirks(string Name)
{
    private static readonly DriverQuirks[] Table =
    [
        new("uhd")
        {
            DriverKeys = ["b200", "b100", "usrp1", "usrp2", "x300", "n3xx", "e3xx", "x4xx"],
            HidesGapsInReads = false,
            HasReceiveStatus = false,
            RateRangeFollowsMasterClock = true,
            StreamSetupResetsFilters = true,
        },
        new("lime")
        {
            DriverKeys = ["FX3", "FT601", "PCIEXillybus"],
            ClockNeedsReceiver = true,
            TimeUsesRequestedRate = true,
            SharesLoAtEqualFrequencies = true,
            MayCallFirstBurstLate = true,
            ChannelsSlipWhenIdle = true,
            MayLeaveCarrier = true,
            StatusHasEventTime = false,
            Underflow = UnderflowMeaning.EmptyQueue,
        },
        new("limesuiteng")
        {
            // A missed start could be retried only by stopping both directions.
            StartsAtATime = false,
            ClockNeedsReceiver = true,
            TimeUsesRequestedRate = true,
            SharesLoAtEqualFrequencies = true,
            StatusHasEventTime = false,
            Underflow = UnderflowMeaning.LatePackets,
        },
    ];

    /// <summary>What the driver's devices call themselves, which is seldom the driver's name.</summary>
    public IReadOnlyList<string> DriverKeys { get; private init; } = [];

    /// <summary>Reception starts at a stated time, where the device has a clock. UHD refuses any other start on several channels.</summary>
    public bool StartsAtATime { get; private init; } = true;

    /// <summary>How long a command may take to reach the device.</summary>
    public TimeSpan CommandDelay { get; private init; } = TimeSpan.FromMilliseconds(30);

    public bool HidesGapsInReads { get; private init; } = true;

    /// <summary>A carrier can remain from closing the transmit stream until the device is released.</summary>
    public bool MayLeaveCarrier { get; private init; }

    /// <summary>Lost samples are reported in the receive stream's status.</summary>
    public bool HasReceiveStatus { get; private init; } = true;

    /// <summary>Only a read that starts a packet has a timestamp.</summary>
    public bool ReadsWholePackets { get; private init; }

    /// <summary>The clock runs, and late bursts are noticed, only while a receive stream is active.</summary>
    public bool ClockNeedsReceiver { get; private init; }

    /// <summary>Nanoseconds are worked out from the sample rate that was asked for, not the one in use.</summary>
    public bool TimeUsesRequestedRate { get; private init; }

    /// <summary>The listed rates are those of the present master clock, which setting a rate may move.</summary>
    public bool RateRangeFollowsMasterClock { get; private init; }

    /// <summary>A two-channel stream moves a B210's master clock. That opens the analog filters, while the bandwidth reads back as before.</summary>
    public bool StreamSetupResetsFilters { get; private init; }

    /// <summary>The receiver then runs on the transmitter's oscillator, and its own lock sensor means nothing.</summary>
    public bool SharesLoAtEqualFrequencies { get; private init; }

    public bool MayCallFirstBurstLate { get; private init; }

    /// <summary>Transmit channels can get a packet out of step once nothing has been written for 100 ms.</summary>
    public bool ChannelsSlipWhenIdle { get; private init; }

    /// <summary>False where a status is a polled counter, stamped with the newest sample handed to the device: that of a burst still to come.</summary>
    public bool StatusHasEventTime { get; private init; } = true;

    public UnderflowMeaning Underflow { get; private init; }

    /// <summary>The row for a driver's name or its devices' driver key.</summary>
    public static DriverQuirks For(string driver) =>
        Array.Find(Table, row => row.DriverKeys.Append(row.Name).Contains(driver, StringComparer.OrdinalIgnoreCase)) ?? new("other");

    /// <summary>The same driver behind SoapyRemote, which adds round trips and loses datagrams silently.</summary>
    public DriverQuirks OverRemote() => this with
    {
        Name = $"remote {Name}",
        CommandDelay = TimeSpan.FromMilliseconds(100),
        HidesGapsInReads = true,
        ReadsWholePackets = true,
    };
}
