using System.Text.Json.Nodes;
using Testbed.Reports.Reading;

namespace Testbed.Reports.Calibration;

/// <summary>One of the figures in calibration.json.</summary>
internal sealed class StoredFigure(JsonNode? row)
{
    private static readonly string[] Capitals = ["rx", "tx", "dc", "cfo", "snr"];

    public string? Step => row.Text("step");

    /// <summary>In words, such as "RX image".</summary>
    public string Quantity => string.Join(' ', (row.Text("quantity") ?? "").Split('_', StringSplitOptions.RemoveEmptyEntries)
        .Select((word, index) => Capitals.Contains(word) ? word.ToUpperInvariant() : index == 0 ? char.ToUpperInvariant(word[0]) + word[1..] : word));

    /// <summary>Nothing but letters and digits passes from the stored text into a file's name.</summary>
    public string FileStem => string.Concat((row.Text("quantity") ?? "figure").Take(80).Select(letter => char.IsAsciiLetterOrDigit(letter) ? letter : '_'));

    public string Place => $"{row.Text("node")}{(row.Number("channel") is { } channel ? $"/{channel}" : "")}";

    public double FrequencyHz => row.Number("frequency") ?? 0;

    public string? Unit => row.Text("unit") is { Length: > 0 } unit ? unit : null;

    /// <summary>A level is bounded from above, and its uncertainty is a level too. Any other quantity is bounded in magnitude.</summary>
    public bool IsLevel => Unit is "dBc" or "dBFS";

    public double? Before => row.Number("before");

    public double? After => row.Number("after");

    public double? Uncertainty => row.Number("uncertainty");

    public double? Limit => row.Number("limit");

    public string? Status => row.Text("status");
}
