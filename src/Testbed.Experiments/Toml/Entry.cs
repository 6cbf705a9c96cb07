namespace Testbed.Experiments.Toml;

/// <summary>A value as it was given, and where: "file:line" or the --set that gave it.</summary>
/// <param name="Value">A long, double, bool, string, <see cref="Section"/>, or a list of them.</param>
/// <param name="Origin">Opens any message about the value.</param>
internal sealed record Entry(object Value, string Origin)
{
    /// <summary>Whether it came from the command line and not from the file.</summary>
    public bool IsOverride => Origin.StartsWith("--", StringComparison.Ordinal);
}
