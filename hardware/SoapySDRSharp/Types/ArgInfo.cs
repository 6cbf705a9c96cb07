using System.Diagnostics.CodeAnalysis;

namespace SoapySDRSharp;

/// <summary>How the text of a setting or sensor is to be read.</summary>
[SuppressMessage("Naming", "CA1720", Justification = "The members stand for these types.")]
public enum ArgType
{
    Bool = 0,
    Int = 1,
    Float = 2,
    String = 3,
}

/// <summary>A driver's description of a setting, sensor or argument. <paramref name="Value"/> is its default.</summary>
public sealed record ArgInfo(string Key, string Value = "", ArgType Type = ArgType.String)
{
    public string Name { get; init; } = "";

    public string Description { get; init; } = "";

    public string Units { get; init; } = "";

    public ValueRange Range { get; init; }

    public IReadOnlyList<string> Options { get; init; } = [];
}
