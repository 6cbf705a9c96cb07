namespace Testbed.Results;

/// <summary>signals.json: what the receiver saw.</summary>
internal sealed record Signals
{
    public int Format { get; init; } = RunFolder.Format;

    public Spectrum? Spectrum { get; init; }

    /// <summary>Null in clean air, and until the run has ended.</summary>
    public StoredInterference? Interference { get; init; }

    /// <summary>|h|² over the noise, for each receive antenna and each transmit antenna.</summary>
    public double[][] LinkSnrDb { get => field ?? []; init; }

    /// <summary>Only with a coded payload.</summary>
    public IReadOnlyList<Constellation>? Constellations { get; init; }
}

/// <summary>The power in each bin, from the lowest frequency to the highest.</summary>
internal sealed record Spectrum(double[]? FrequencyHz, double[]? DataDbfs, double[]? SilenceDbfs);
