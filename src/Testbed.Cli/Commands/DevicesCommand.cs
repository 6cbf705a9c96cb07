using System.CommandLine;
using System.Text.Json.Nodes;
using Testbed.Cli.Options;
using Testbed.Running;
using Testbed.Soapy;
using Testbed.Text;

namespace Testbed.Cli.Commands;

/// <summary>testbed devices: lists SoapySDR devices, and probes those that arguments pick.</summary>
internal static class DevicesCommand
{
    private const string Description =
        "List radios, or probe their channels, ranges, ports and clocks. Example: testbed devices driver=uhd,type=b200";

    public static Command Create(Terminal terminal, CancellationToken interrupt)
    {
        var arguments = new Argument<string?>("ARGS")
        {
            Description =
                "SoapySDR device arguments. The matches are opened and probed. With none, radios on this host's own buses are only listed.",
            Arity = ArgumentArity.ZeroOrOne,
        };
        var json = CommonOptions.Json();
        var command = new Command("devices", Description) { arguments, json };
        command.SetAction(parsed =>
        {
            using var log = terminal.CreateLog();
            var report = DeviceSurvey.Run(parsed.GetValue(arguments) ?? "", log, interrupt);
            terminal.Out.WriteLine(
                parsed.GetValue(json) ? Json.Format(report) : string.Join(Environment.NewLine, Lines(report).Select(Printable.Line)));
            var hasFailure = report["devices"]!.AsArray().Any(device => device!["error"] is not null);
            return hasFailure ? ExitCode.Failed : ExitCode.Done;
        });
        return command;
    }

    private static IEnumerable<string> Lines(JsonObject report)
    {
        var devices = report["devices"]!.AsArray();
        yield return $"SoapySDR {report["soapysdr_version"]} found {devices.Count} {(devices.Count == 1 ? "device" : "devices")}.";
        foreach (var device in devices)
        {
            yield return $"device = \"{device!["device"]}\"  # {device["label"]}";
            foreach (var line in Details(device))
            {
                yield return $"  {line}";
            }
        }

        if (report["drivers_not_searched"] is JsonArray { Count: > 0 } others)
        {
            yield return $"Not searched, since they may broadcast on the network: {string.Join(", ", others)}. "
                + "To search with one: testbed devices driver=NAME";
        }
    }

    private static IEnumerable<string> Details(JsonNode device)
    {
        if (device["probe"] is JsonObject probe)
        {
            return DeviceProbe.Lines(probe);
        }

        return device["error"] is { } error ? [$"it cannot be opened: {error}"] : [];
    }
}
