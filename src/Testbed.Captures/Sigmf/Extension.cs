namespace Testbed.Captures.Sigmf;

/// <summary>SigMF's file extensions, and the names of our own SigMF extension.</summary>
internal static class Extension
{
    public const string Meta = ".sigmf-meta";
    public const string Data = ".sigmf-data";
    public const string Collection = ".sigmf-collection";
    public const string Journal = ".sigmf-journal";

    public const string Namespace = "testbed";
    public const string Version = "1.0.0";
    public const int JournalVersion = 1;

    /// <summary>Global: present until the recording is closed, and until then the journal holds the segments and annotations.</summary>
    public const string Unfinished = "testbed:unfinished";

    /// <summary>Global: the samples per channel in the data file.</summary>
    public const string Samples = "testbed:samples";

    /// <summary>Annotation: its start and length in the original stream, gaps included.</summary>
    public const string GlobalIndex = "testbed:global_index";
    public const string GlobalCount = "testbed:global_count";

    public static string Key(string name) => name.StartsWith($"{Namespace}:", StringComparison.Ordinal) ? name : $"{Namespace}:{name}";
}
