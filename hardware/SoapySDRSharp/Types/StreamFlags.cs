using System.Diagnostics.CodeAnalysis;

namespace SoapySDRSharp;

/// <summary>The flags of stream calls.</summary>
[Flags]
[SuppressMessage("Naming", "CA1711", Justification = "SoapySDR's own name.")]
public enum StreamFlags
{
    None = 0,
    EndBurst = 2,
    HasTime = 4,
    EndAbrupt = 8,
    OnePacket = 16,
    MoreFragments = 32,
    WaitTrigger = 64,
}
