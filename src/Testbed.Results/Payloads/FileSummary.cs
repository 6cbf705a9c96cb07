namespace Testbed.Results;

/// <summary>What became of one user's payload_file.</summary>
/// <param name="User">Counted from 0.</param>
/// <param name="Complete">Whether every byte arrived, the SHA-256 is the original's, and the file was saved.</param>
/// <param name="File">Where it is, as a path from the run folder. Only a complete one ends in .bin. Null if nothing was saved.</param>
/// <param name="Bytes">The original's size.</param>
/// <param name="BytesReceived">How many of those arrived and were saved.</param>
/// <param name="BytesLost">Bytes that were sent and did not arrive, each counted as often as that happened.</param>
/// <param name="Sha256">The original's, in hexadecimal.</param>
public sealed record FileSummary(int User, bool Complete, string? File, long Bytes, long BytesReceived, long BytesLost, string Sha256)
{
    /// <summary>The first runs of missing bytes, each as its first offset and the one after its last.</summary>
    public IReadOnlyList<int[]> Missing { get => field ?? []; init; }
}
