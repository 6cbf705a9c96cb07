namespace Testbed.Air.Frames;

/// <summary>What an experiment asks of its frames. Null lengths follow from the number of antennas.</summary>
internal sealed record FrameOptions
{
    public int FftSize { get; init; } = 64;

    public int ActiveSubcarriers { get; init; } = 52;

    public int PrefixSamples { get; init; } = 16;

    public int Subbands { get; init; } = 1;

    public double PeriodSeconds { get; init; } = 5e-3;

    public int? SilenceSymbols { get; init; }

    /// <summary>Independent channel estimates per user and frame: the paper's S.</summary>
    public int? Pilots { get; init; }

    public int? DataSymbols { get; init; }

    /// <summary>Whether the array answers each frame with pilots of its own, for TDD.</summary>
    public bool HasReversePilots { get; init; }
}
