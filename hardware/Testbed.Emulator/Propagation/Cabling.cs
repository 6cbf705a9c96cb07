namespace Testbed.Emulator.Propagation;

/// <summary>What the radios' ports are connected to.</summary>
internal enum Cabling
{
    /// <summary>Antennas, and the scene's channel between them.</summary>
    Air,

    /// <summary>Every user antenna reaches every chain of the array equally.</summary>
    Splitter,

    /// <summary>Each device's transmit channel c feeds its own receive channel c.</summary>
    Loopback,

    /// <summary>Matched loads: only noise.</summary>
    Terminated,
}
