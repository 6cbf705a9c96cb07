using System.Diagnostics.CodeAnalysis;

namespace SoapySDRSharp;

/// <summary>How the text of a setting or sensor is to be read.</summary>
[SuppressMessage("Naming", "CA1720", Justification = "The members stand for these types.")]
public enum ArgType
{
    /// <summary>"true" or "false".</summary>
    Bool = 0,

    /// <summary>A whole number.</summary>
    Int = 1,

    /// <summary>A real number.</summary>
    Float = 2,

    /// <summary>Any text.</summary>
    String = 3,
}

/// <summary>A driver's description of a setting, sensor or argument. <paramref name="Value"/> is its default.</summary>
public sealed record ArgInfo(string Key, string Value = "", ArgType Type = ArgType.String)
{
    /// <summary>A name to show; may be empty.</summary>
    public string Name { get; init; } = "";

    /// <summary>What it does; may be empty.</summary>
    public string Description { get; init; } = "";

    /// <summary>Such as "dB"; may be empty.</summary>
    public string Units { get; init; } = "";

    /// <summary>The values that a number may have.</summary>
    public ValueRange Range { get; init; }

    /// <summary>The values to choose from, where there is a list.</summary>
    public IReadOnlyList<string> Options { get; init; } = [];
}
