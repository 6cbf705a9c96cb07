using System.Diagnostics.CodeAnalysis;

namespace SoapySDRSharp;

/// <summary>The flags of stream calls.</summary>
[Flags]
[SuppressMessage("Naming", "CA1711", Justification = "SoapySDR's own name.")]
public enum StreamFlags
{
    /// <summary>No flag.</summary>
    None = 0,

    /// <summary>The last sample ends a burst.</summary>
    EndBurst = 2,

    /// <summary>The time that goes with the call is valid.</summary>
    HasTime = 4,

    /// <summary>The stream ended early, as after an overflow.</summary>
    EndAbrupt = 8,

    /// <summary>Move no more than one packet.</summary>
    OnePacket = 16,

    /// <summary>The packet goes on in the next read.</summary>
    MoreFragments = 32,

    /// <summary>Wait for a trigger of the hardware's own.</summary>
    WaitTrigger = 64,
}
