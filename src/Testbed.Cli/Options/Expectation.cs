using System.Globalization;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using Testbed.Text;

namespace Testbed.Cli.Options;

/// <summary>A condition on a number in the summary, such as "gain_share>=0.9" or "frames.dropped==0".</summary>
internal sealed partial record Expectation(string Text, string Field, string Comparison, double Bound)
{
    private static readonly string[] Fields =
    [
        "rate", "uniform_rate", "capacity", "gain_share", "measured_rate", "normalized_throughput", "nash_gap", "duality_gap",
        "frames.used", "frames.dropped", "clipped.transmit", "clipped.receive",
        "users.N.rate", "users.N.snr_db", "users.N.cfo_hz", "users.N.delay_samples", "users.N.frames_absent",
    ];

    /// <summary>Everything is checked here, so that a slip is found before the run and not after it.</summary>
    public static Expectation Parse(string text)
    {
        var match = Shape().Match(text.Replace("≥", ">=", StringComparison.Ordinal).Replace("≤", "<=", StringComparison.Ordinal));
        if (!match.Success)
        {
            throw new InputException($"--expect \"{text}\": write FIELD, one of >= <= > < == !=, and a number, in quotes: \"gain_share>=0.9\".");
        }

        var field = match.Groups[1].Value.ToLowerInvariant();
        return Fields.Contains(Index().Replace(field, ".N."))
            ? new(text, field, match.Groups[2].Value, Quantity.Parse(match.Groups[3].Value, Unit.None, $"--expect \"{text}\""))
            : throw new InputException($"--expect \"{text}\": {field} is not a number in the summary. Choose from: {string.Join(", ", Fields)}.");
    }

    /// <summary>Refuses a condition on a user that the experiment does not have.</summary>
    public void RequireUser(int users)
    {
        if (Field.Split('.') is ["users", var index, ..] && int.Parse(index, CultureInfo.InvariantCulture) >= users)
        {
            throw new InputException($"--expect \"{Text}\": the users are numbered from 0 to {users - 1}.");
        }
    }

    /// <summary>Why the summary fails the condition, or null if it meets it. A missing value meets nothing.</summary>
    public string? Check(JsonObject summary)
    {
        var node = Field.Split('.').Aggregate((JsonNode?)summary, (parent, key) =>
            parent is JsonArray items ? items.ElementAtOrDefault(int.Parse(key, CultureInfo.InvariantCulture)) : parent?[key]);
        if (node is null)
        {
            return $"expected {Text}, but the run gave no {Field}.";
        }

        var value = double.Parse(node.ToJsonString(), CultureInfo.InvariantCulture);
        var met = Comparison switch { ">=" => value >= Bound, "<=" => value <= Bound, ">" => value > Bound, "<" => value < Bound, "!=" => value != Bound, _ => value == Bound };
        return met ? null : $"expected {Text}, but {Field} is {value}.";
    }

    [GeneratedRegex(@"^\s*([\w.]+)\s*(>=|<=|==|!=|>|<|=)\s*(\S+)\s*$")]
    private static partial Regex Shape();

    [GeneratedRegex(@"\.[0-9]{1,4}\.")]
    private static partial Regex Index();
}
