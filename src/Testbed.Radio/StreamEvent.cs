namespace Testbed.Radio;

/// <summary>What can go wrong in a stream without ending it.</summary>
public enum StreamEventKind
{
    /// <summary>The device or its link lost received samples.</summary>
    Overflow,

    /// <summary>The device ran out of samples inside a burst.</summary>
    Underflow,

    /// <summary>A burst reached the device after its time.</summary>
    LateBurst,

    /// <summary>A packet was malformed or out of sequence.</summary>
    Corruption,

    /// <summary>Reception missed its start time and was started again.</summary>
    LateStart,
}

/// <summary>A stream fault, with its channel and its time on the radio's clock where the driver gives them.</summary>
public readonly record struct StreamEvent(StreamEventKind Kind, int? Channel = null, long? Time = null);
