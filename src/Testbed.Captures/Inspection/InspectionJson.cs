using System.Text.Json.Nodes;
using Testbed.Mimo.Results;
using Testbed.Text;

namespace Testbed.Captures.Inspection;

/// <summary>What testbed inspect --json prints. The level of a silent channel is null.</summary>
internal static class InspectionJson
{
    public static JsonObject Create(Capture capture, CaptureFigures figures) => new()
    {
        ["format"] = 1,
        ["datatype"] = capture.First.Type.ToString(),
        ["channels"] = capture.Channels,
        ["sample_rate"] = capture.First.SampleRateHz,
        ["samples_per_channel"] = capture.Samples,
        ["frequency_hz"] = capture.First.FrequencyHz,
        ["start_time"] = capture.First.StartTime,
        ["checksum"] = figures.Checksum,
        ["mean_power_dbfs"] = Json.Numbers(figures.Channels.Select(channel => channel.MeanPowerDbfs)),
        ["peak_dbfs"] = Json.Numbers(figures.Channels.Select(channel => channel.PeakDbfs)),
        ["dc_offset"] = Json.Array(figures.Channels.Select(channel => Json.Numbers([channel.Dc.Real, channel.Dc.Imaginary]))),
        ["clipped_samples"] = Json.Array(figures.Channels.Select(channel => (JsonNode)channel.ClippedSamples)),
        ["invalid_samples"] = figures.InvalidSamples,
        ["gap_count"] = figures.GapCount,
        ["lost_samples"] = figures.LostSamples,
        ["gaps"] = Json.Array(figures.FirstGaps.Select(gap => new JsonObject { ["at"] = gap.At, ["lost"] = gap.Lost })),
        ["covariance"] = MatrixJson.Of(figures.Covariance),
        ["precision"] = figures.Precision is null ? null : MatrixJson.Of(figures.Precision),
        ["eigenvalues"] = Json.Numbers(figures.Eigenvalues),
        ["warnings"] = Json.Texts(capture.Warnings.Messages),
    };
}
