namespace Testbed.Emulator;

/// <summary>What moves the emulator's time.</summary>
internal enum Pacing
{
    /// <summary>Reading samples does, and the "advance_time" setting. Nothing waits, and a run repeats from its seed.</summary>
    Virtual,

    /// <summary>The wall clock does, as for a radio.</summary>
    Wall,
}
