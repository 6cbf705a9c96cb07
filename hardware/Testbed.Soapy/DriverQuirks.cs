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

/// <summary>The channels that a stream needs beside the wanted ones.</summary>
internal enum ExtraChannels
{
    None,

    /// <summary>A burst takes its time from the lowest channel that either direction uses, so that one must transmit too.</summary>
    LowestInUseToTransmit,

    /// <summary>Both directions have one set of channels.</summary>
    AllInUse,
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
            KeepsPacketsAfterStop = true,
            ResumesBetweenSamples = true,
            OddDecimationDroops = true,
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
            ExtraChannels = ExtraChannels.LowestInUseToTransmit,
            CorrectsItself = true,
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
            StatusNeverClears = true,
            MayLeaveCarrier = true,
            ExtraChannels = ExtraChannels.AllInUse,
            CalibratesOnlyWhenAsked = true,
            CorrectsItself = true,
        },
        new("bladerf")
        {
            TimestampsNeedMetaFormat = true,
            BurstPaddingSamples = 4096 + Streams.TransmitStream.TailSamples,
            CorrectsItself = true,
        },
        new("plutosdr")
        {
            ReportsLoss = false,
            CorrectsItself = true,
        },
    ];

    /// <summary>What the driver's devices call themselves, which is seldom the driver's name.</summary>
    public IReadOnlyList<string> DriverKeys { get; private init; } = [];

    /// <summary>Reception starts at a stated time, where the device has a clock. UHD refuses any other start on several channels.</summary>
    public bool StartsAtATime { get; private init; } = true;

    /// <summary>How long a command may take to reach the device.</summary>
    public TimeSpan CommandDelay { get; private init; } = TimeSpan.FromMilliseconds(30);

    public bool HidesGapsInReads { get; private init; } = true;

    /// <summary>Every transmitter is powered, and can leak a carrier, from opening the device until it is released.</summary>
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

    /// <summary>
    /// A two-channel stream moves a B210's master clock. That opens the analog filters, while the bandwidth reads back
    /// as before.
    /// </summary>
    public bool StreamSetupResetsFilters { get; private init; }

    /// <summary>The receiver then runs on the transmitter's oscillator, and its own lock sensor means nothing.</summary>
    public bool SharesLoAtEqualFrequencies { get; private init; }

    public bool MayCallFirstBurstLate { get; private init; }

    /// <summary>Transmit channels can get a packet out of step once nothing has been written for 100 ms.</summary>
    public bool ChannelsSlipWhenIdle { get; private init; }

    /// <summary>
    /// False where a status is a polled counter, stamped with the newest sample handed to the device: that of a burst
    /// still to come.
    /// </summary>
    public bool StatusHasEventTime { get; private init; } = true;

    public UnderflowMeaning Underflow { get; private init; }

    /// <summary>A status is a counter that only grows, so after the first it says nothing new.</summary>
    public bool StatusNeverClears { get; private init; }

    /// <summary>False where a device has neither timestamps nor an overflow result.</summary>
    public bool ReportsLoss { get; private init; } = true;

    /// <summary>Packets that were on their way at a stop are delivered to the next stream.</summary>
    public bool KeepsPacketsAfterStop { get; private init; }

    /// <summary>After an overflow, reception resumes at any tick of the master clock, and so a part of a sample off its grid.</summary>
    public bool ResumesBetweenSamples { get; private init; }

    public ExtraChannels ExtraChannels { get; private init; }

    /// <summary>Two channels have no timestamps unless the stream is set up with meta=meta.</summary>
    public bool TimestampsNeedMetaFormat { get; private init; }

    /// <summary>The zeros that may follow a burst. The next is refused as late if it starts among them.</summary>
    public int BurstPaddingSamples { get; private init; }

    /// <summary>An odd decimation leaves only the CIC filter, whose passband is not flat.</summary>
    public bool OddDecimationDroops { get; private init; }

    /// <summary>A narrower bandwidth reads back as given, and is not made.</summary>
    public double MinBandwidthHz { get; private init; }

    /// <summary>An external reference can be chosen, but reaches the chip only on a modified board.</summary>
    public bool ReferenceIsSoldered { get; private init; }

    /// <summary>The chip's own DC and IQ calibration runs only when a setting is written.</summary>
    public bool CalibratesOnlyWhenAsked { get; private init; }

    /// <inheritdoc cref="Radio.RadioInfo.CorrectsItself"/>
    public bool CorrectsItself { get; init; }

    /// <inheritdoc cref="Radio.RadioInfo.TunesPartlyDigitally"/>
    public bool TunesPartlyDigitally { get; private init; }

    /// <summary>The row for a driver's name or its devices' driver key.</summary>
    public static DriverQuirks For(string driver) =>
        Array.Find(Table, row => row.DriverKeys.Append(row.Name).Contains(driver, StringComparer.OrdinalIgnoreCase)) ?? new("other");

    /// <summary>What one driver's models differ in.</summary>
    public DriverQuirks OfModel(string driverKey, string hardware) => (Name, driverKey) switch
    {
        ("uhd", "b200" or "e3xx") => this with { CorrectsItself = true },
        ("uhd", "n3xx") => this with { CorrectsItself = true, MinBandwidthHz = 20e6 },
        ("uhd", _) => this with { TunesPartlyDigitally = true },
        _ => this with { ReferenceIsSoldered = hardware.StartsWith("LimeSDR-Mini", StringComparison.Ordinal) },
    };

    /// <summary>The same driver behind SoapyRemote, which adds round trips and loses datagrams silently.</summary>
    public DriverQuirks OverRemote() => this with
    {
        Name = $"remote {Name}",
        CommandDelay = TimeSpan.FromMilliseconds(100),
        HidesGapsInReads = true,
        ReadsWholePackets = true,
    };
}
