namespace Testbed.External;

/// <summary>Finds programs as a shell does, but never in the current folder.</summary>
internal static class SearchPath
{
    /// <summary>Every program with one of the names, in the order of the path's folders.</summary>
    public static IEnumerable<string> Find(string? searchPath, params string[] names) =>
        from folder in (searchPath ?? "").Split(Path.PathSeparator).Where(Path.IsPathFullyQualified).Distinct()
        from name in names
        let path = Path.Combine(folder, OperatingSystem.IsWindows() && !Path.HasExtension(name) ? $"{name}.exe" : name)
        where File.Exists(path)
        select path;
}
