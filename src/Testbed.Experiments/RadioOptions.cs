using Testbed.Experiments.Toml;
using Testbed.Text;

namespace Testbed.Experiments;

/// <summary>The [radio] table: what all the radios have in common.</summary>
internal sealed record RadioOptions(double FrequencyHz, double SampleRateHz)
{
    public double? BandwidthHz { get; init; }

    public string? ClockSource { get; init; }

    public string? TimeSource { get; init; }

    /// <summary>How far ahead bursts are queued at first; null picks a default for the kind of clock.</summary>
    public double? LeadSeconds { get; init; }

    /// <summary>How far a user's clock may be from where reading the clocks puts it.</summary>
    public double SearchSeconds { get; init; }

    public static RadioOptions Read(Section table) => new(
        table.Number("frequency", 2.45e9, 1e5, 3e11, Unit.Hertz),
        table.Number("sample_rate", 1e6, 1e4, 5e8, Unit.SamplesPerSecond))
    {
        BandwidthHz = table.OptionalNumber("bandwidth", 1e3, 1e9, Unit.Hertz),
        ClockSource = table.OptionalText("clock_source")?.Trim().ToLowerInvariant(),
        TimeSource = table.OptionalText("time_source")?.Trim().ToLowerInvariant(),
        LeadSeconds = table.OptionalNumber("lead_time", 1e-4, 1, Unit.Seconds),
        SearchSeconds = table.Number("search_time", 0.01, 1e-4, 0.2, Unit.Seconds),
    };
}
