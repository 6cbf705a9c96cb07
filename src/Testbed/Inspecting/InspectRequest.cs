namespace Testbed;

/// <summary>
/// How <see cref="Lab.Inspect"/> is to read a capture. A raw file needs its datatype; for SigMF these override the metadata.
/// </summary>
public sealed record InspectRequest
{
    /// <summary>The type of the samples, such as "cf32_le", "ci16_le" or "cu8".</summary>
    public string? Datatype { get; init; }

    /// <summary>The sample rate.</summary>
    public double? SampleRateHz { get; init; }

    /// <summary>The channels in each file.</summary>
    public int? Channels { get; init; }

    /// <summary>How a raw file holds them: "interleaved", which is the default, or "sequential".</summary>
    public string? Layout { get; init; }

    /// <summary>Which array of a .npz, MATLAB or HDF5 file holds the samples.</summary>
    public string? Variable { get; init; }

    /// <summary>Do not align channels by their times, and keep the stated type of a raw file whose samples are plainly floats.</summary>
    public bool AsStated { get; init; }

    /// <summary>Do not verify core:sha512.</summary>
    public bool SkipChecksum { get; init; }

    /// <summary>A new file for the spectrum: a picture if it ends in .svg, and numbers if in .csv.</summary>
    public string? Plot { get; init; }

    /// <summary>Called with the share of the samples that has been read, on the thread that reads.</summary>
    public Action<double>? Progress { get; init; }
}
