namespace Testbed.Calibration;

/// <summary>How the radios' ports are connected.</summary>
internal enum Cabling
{
    /// <summary>As for a run.</summary>
    Air,

    /// <summary>The users feed every receive chain equally.</summary>
    Splitter,
}
