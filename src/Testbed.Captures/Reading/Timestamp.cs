using System.Globalization;
using System.Text.RegularExpressions;

namespace Testbed.Captures.Reading;

/// <summary>A time in seconds, with all the digits that a file gives, and the step of its last digit.</summary>
internal readonly partial record struct Timestamp(decimal Seconds, double ResolutionSeconds)
{
    private const decimal EarliestDate = 946_684_800;
    private const decimal LatestDate = 7_258_118_400;

    /// <summary>An RFC 3339 time, as seconds since 1970; null for other text. With no zone it is UTC.</summary>
    public static Timestamp? Parse(string text)
    {
        var parts = Shape().Match(text.Trim()).Groups;
        var whole = parts["whole"].Value + parts["zone"].Value;
        if (!DateTimeOffset.TryParse(whole, CultureInfo.InvariantCulture, DateTimeStyles.AssumeUniversal, out var time))
        {
            return null;
        }

        var digits = parts["digits"].Value;
        return new(time.ToUnixTimeSeconds() + decimal.Parse($"0.{digits}0", CultureInfo.InvariantCulture), Math.Pow(10, -digits.Length));
    }

    /// <summary>
    /// The RFC 3339 text, or null where the seconds are not a date from 2000 to 2200 but the time since a device started.
    /// </summary>
    public string? ToDate() => Seconds is >= EarliestDate and < LatestDate
        ? DateTime.UnixEpoch.AddTicks((long)(Seconds * TimeSpan.TicksPerSecond)).ToString("O", CultureInfo.InvariantCulture)
        : null;

    [GeneratedRegex(@"^(?<whole>[0-9-]{10}[T ][0-9:]{8})(\.(?<digits>[0-9]{1,15})[0-9]*)?(?<zone>Z|[+-][0-9:]{2,5})?$",
        RegexOptions.IgnoreCase)]
    private static partial Regex Shape();
}
