namespace Testbed.Radio;

/// <summary>Who a radio is, and the habits that its callers must allow for.</summary>
/// <param name="Name">How messages refer to it.</param>
public sealed record RadioInfo(string Name)
{
    /// <summary>Such as "uhd".</summary>
    public string Driver { get; init; } = "";

    /// <summary>The model, such as "B210".</summary>
    public string Hardware { get; init; } = "";

    /// <summary>Tells units apart in a calibration profile.</summary>
    public string Serial { get; init; } = "";

    /// <summary>True only where nothing is radiated, so that transmitting needs no consent.</summary>
    public bool IsSimulated { get; init; }

    /// <summary>True where time stands still until samples are read, so that nothing may read ahead.</summary>
    public bool HasVirtualTime { get; init; }

    /// <summary>True where samples can go missing inside a read, and show only in the next read's time.</summary>
    public bool HidesGapsInReads { get; init; }

    /// <summary>True where a transmitter can leave a carrier on after its streams have stopped, until it is disposed.</summary>
    public bool MayLeaveCarrier { get; init; }

    /// <summary>The buffer length to pass to <see cref="IRadio.Receive"/>. Valid once configured.</summary>
    public int ReadSamples { get; init; } = 2048;

    /// <summary>The chip calibrates or tracks its own DC and IQ errors, so what is left of them may differ at each start.</summary>
    internal bool CorrectsItself { get; init; }

    /// <summary>The LO has coarse steps and a digital mixer does the rest, so images do not mirror about the carrier.</summary>
    internal bool TunesPartlyDigitally { get; init; }

    /// <summary>How long after a burst the next may start.</summary>
    internal int BurstPaddingSamples { get; init; }

    /// <summary>How far <see cref="IRadio.ReadClock"/> may lag on a receiver with no clock of its own. Valid once configured.</summary>
    internal int ClockLagSamples { get; init; }
}
