using System.Text.Json.Serialization;

namespace Testbed.Results;

/// <summary>One quantity of one node or channel, before and after its correction.</summary>
public sealed record CalibrationFigure
{
    /// <summary>The step that measured it.</summary>
    public string? Step { get; init; }

    /// <summary>The receiver or user.</summary>
    public string? Node { get; init; }

    /// <summary>Null for the whole node.</summary>
    public int? Channel { get; init; }

    /// <summary>The carrier.</summary>
    [JsonPropertyName("frequency")]
    public double FrequencyHz { get; init; }

    /// <summary>What was measured, such as rx_image.</summary>
    public string? Quantity { get; init; }

    /// <summary>The unit of the four numbers.</summary>
    public string? Unit { get; init; }

    /// <summary>The value without its correction.</summary>
    public double? Before { get; init; }

    /// <summary>A second measurement, with the correction; null where nothing corrects it.</summary>
    public double? After { get; init; }

    /// <summary>One standard deviation.</summary>
    public double? Uncertainty { get; init; }

    /// <summary>The most that may remain.</summary>
    public double? Limit { get; init; }

    /// <summary>"pass", "fail", "inconclusive", or "measured" where there is no limit.</summary>
    public string? Status { get; init; }
}
