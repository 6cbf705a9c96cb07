using Testbed.Dsp;
using Testbed.Mimo;

namespace Testbed.Captures.Inspection;

/// <summary>
/// A break in a capture: <paramref name="Lost"/> samples are missing just before sample <paramref name="At"/> of the file.
/// </summary>
internal readonly record struct Gap(long At, long Lost);

/// <summary>What inspecting a capture found. <paramref name="Covariance"/> is E[yy†], DC included, and its eigenvalues descend.</summary>
internal sealed record CaptureFigures(IReadOnlyList<ChannelMeter> Channels, ComplexMatrix Covariance, IReadOnlyList<double> Eigenvalues)
{
    /// <summary>Anderson's unbiased estimate of the inverse covariance, or null where the covariance is singular.</summary>
    public ComplexMatrix? Precision { get; init; }

    /// <summary>"verified", "skipped", or "absent" where any dataset has none. A mismatch gives no figures.</summary>
    public required string Checksum { get; init; }

    /// <summary>The instants left out of every figure, because a channel was NaN or infinite.</summary>
    public long InvalidSamples { get; init; }

    public long GapCount { get; init; }

    public long LostSamples { get; init; }

    /// <summary>The first <see cref="Inspector.GapsListed"/> gaps.</summary>
    public IReadOnlyList<Gap> FirstGaps { get; init; } = [];

    /// <summary>One for each channel; none unless asked for.</summary>
    public IReadOnlyList<WelchSpectrum> Spectra { get; init; } = [];
}
