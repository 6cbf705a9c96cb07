namespace Testbed.Results;

/// <summary>What a run has saved of the users' files so far. It is written after their bytes, so it never claims too much.</summary>
internal sealed record SavedFiles
{
    public const string FileName = "received.json";
    public const string FolderName = "received";

    public int Format { get; init; } = RunFolder.Format;

    public IReadOnlyList<FileSummary> Files { get => field ?? []; init; }

    /// <summary>From the run folder. A file gets this name only once it is on disk whole, with the original's SHA-256.</summary>
    public static string WholeName(int user) => $"{FolderName}/user{user}.bin";

    public static string PartialName(int user) => $"{FolderName}/user{user}.partial";
}
