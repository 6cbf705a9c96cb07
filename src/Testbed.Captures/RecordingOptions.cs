using System.Text.Json.Nodes;

namespace Testbed.Captures;

/// <summary>How a recording stores samples. Only <see cref="Cf32"/> keeps every bit.</summary>
internal enum RecordingType
{
    Cf32,
    Ci16,
}

/// <summary>What a recording holds and how it is written.</summary>
internal sealed record RecordingOptions(int Channels, double SampleRateHz, double FrequencyHz)
{
    public RecordingType Type { get; init; }

    /// <summary>The radios, for core:hw.</summary>
    public string? Hardware { get; init; }

    public string? Description { get; init; }

    /// <summary>Global fields of the testbed extension. A key gets the prefix "testbed:" if it lacks it.</summary>
    public JsonObject? Fields { get; init; }

    /// <summary>The samples per channel that are planned, for the free-space check.</summary>
    public long ExpectedSamples { get; init; }

    /// <summary>The bytes of annotations that are planned, for the free-space check.</summary>
    public long ExpectedAnnotationBytes { get; init; }

    /// <summary>Wait for the disk rather than lose anything. For virtual time only, since it stalls the caller.</summary>
    public bool Lossless { get; init; }

    /// <summary>The memory between the caller and the disk. By default it holds a second of samples, within 32 to 512 MiB.</summary>
    public int? QueueBytes { get; init; }

    /// <summary>Creates a file that must not exist yet. Tests put a slow or full disk here.</summary>
    public Func<string, Stream> CreateFile { get; init; } = path =>
        new FileStream(path, FileMode.CreateNew, FileAccess.Write, FileShare.Read | FileShare.Delete, bufferSize: 0);
}
