namespace Testbed.Results;

/// <summary>What an export wrote.</summary>
/// <param name="Format">The version of the file's variables.</param>
/// <param name="File">The file.</param>
/// <param name="Variables">The names in it.</param>
/// <param name="Warnings">What had to be left out.</param>
public sealed record ExportSummary(int Format, string File, IReadOnlyList<string> Variables, IReadOnlyList<string> Warnings);
