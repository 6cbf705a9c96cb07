using Testbed.Captures.Reading;

namespace Testbed.Captures;

/// <summary>What the user says about a capture. A raw file needs it; for SigMF it overrides the metadata.</summary>
internal sealed record CaptureOptions
{
    public SampleType? Type { get; init; }

    public double? SampleRateHz { get; init; }

    /// <summary>The channels in each file.</summary>
    public int? Channels { get; init; }

    /// <summary>
    /// Whether a raw file holds one whole channel after another, and not interleaved ones. Null where the user has not said.
    /// </summary>
    public bool? IsSequential { get; init; }

    /// <summary>Which array of a .npz, MATLAB or HDF5 file holds the samples.</summary>
    public string? Variable { get; init; }

    /// <summary>Neither align channels that start apart, nor read floats as floats against the stated type.</summary>
    public bool AsStated { get; init; }
}
