using System.Text.Json.Nodes;
using Testbed.Control;

namespace Testbed.Calibration.Tests;

/// <summary>Shorthand for reading results.</summary>
internal static class Results
{
    public static JsonObject Completed(this RunResult result)
    {
        Assert.True(result.Status == RunStatus.Completed, result.Error);
        return result.Summary;
    }

    public static JsonNode[] Items(this JsonNode report, string list) => [.. report[list]!.AsArray().OfType<JsonNode>()];

    public static JsonNode[] Figures(this JsonNode report, string quantity) => [.. report.Items("figures").Where(figure => (string?)figure["quantity"] == quantity)];

    public static string StepStatus(this JsonNode report, string step) => (string)report.Items("steps").Single(known => (string?)known["name"] == step)["status"]!;

    public static string Warnings(this JsonNode report) => string.Join('\n', report.Items("warnings").Select(warning => (string?)warning));

    public static double Number(this JsonNode node, string field) => (double)node[field]!;
}
