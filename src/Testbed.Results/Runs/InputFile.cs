namespace Testbed.Results;

/// <summary>A file that a run read.</summary>
/// <param name="Key">The experiment key or option that named it.</param>
/// <param name="Source">Where it was.</param>
/// <param name="File">Its copy, as a path from the run folder; null where it was too large to copy.</param>
/// <param name="Bytes">Its size.</param>
/// <param name="Sha256">Its SHA-256 in hexadecimal.</param>
public sealed record InputFile(string Key, string Source, string? File, long Bytes, string Sha256);
