using SoapySDRSharp;

namespace Testbed.Soapy.Setup;

/// <summary>How messages write a device's facts.</summary>
internal static class Words
{
    public static string Of(Direction direction) => direction == Direction.Rx ? "receive" : "transmit";

    public static string Hertz(double value) => Scaled(value, "Hz");

    public static string Rate(double value) => Scaled(value, "S/s");

    public static string Decibels(double value) => $"{value:0.##} dB";

    /// <summary>The ranges one by one or, where there are many, from end to end.</summary>
    public static string Ranges(IReadOnlyList<ValueRange> ranges, Func<double, string> write) =>
        string.Join(", ", (ranges.Count > 4 ? [Span(ranges)] : ranges)
            .Select(range => range.Minimum == range.Maximum ? write(range.Minimum) : $"{write(range.Minimum)} to {write(range.Maximum)}"));

    public static ValueRange Span(IReadOnlyList<ValueRange> ranges) =>
        new(ranges.Min(range => range.Minimum), ranges.Max(range => range.Maximum));

    /// <summary>The device's spelling of a name, or null if it is not listed.</summary>
    public static string? Find(string name, IReadOnlyList<string> listed) =>
        listed.FirstOrDefault(candidate => candidate.Equals(name, StringComparison.OrdinalIgnoreCase));

    private static string Scaled(double value, string unit) => Math.Abs(value) switch
    {
        >= 1e9 => $"{value / 1e9:0.#########} G{unit}",
        >= 1e6 => $"{value / 1e6:0.#########} M{unit}",
        >= 1e3 => $"{value / 1e3:0.######} k{unit}",
        _ => $"{value:0.###} {unit}",
    };
}
