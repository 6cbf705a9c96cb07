using System.CommandLine;
using System.Text.Json.Nodes;
using SoapySDRSharp;
using Testbed.Cli.Options;
using Testbed.Cli.Output;
using Testbed.Soapy;
using Testbed.Text;

namespace Testbed.Cli.Commands;

/// <summary>testbed devices: lists SoapySDR devices, and probes those that arguments pick.</summary>
internal static class DevicesCommand
{
    public static Command Create(Terminal terminal, CancellationToken interrupt)
    {
        var text = new Argument<string?>("ARGS")
        {
            Description = "SoapySDR device arguments. The matches are opened and probed. With none, radios on this host's own buses are only listed.",
            Arity = ArgumentArity.ZeroOrOne,
        };
        var json = CommonOptions.Json();
        var command = new Command("devices", "List radios, or probe their channels, ranges, ports and clocks. Example: testbed devices driver=uhd,type=b200") { text, json };
        command.SetAction(parsed =>
        {
            var args = DeviceSearch.Parse(parsed.GetValue(text) ?? "", "ARGS");
            var report = Survey(args, terminal, interrupt);
            terminal.Out.WriteLine(parsed.GetValue(json) ? Json.Format(report) : string.Join(Environment.NewLine, Lines(report).Select(Printable.Line)));
            return report["devices"]!.AsArray().Any(device => device!["error"] is not null) ? ExitCode.Failed : ExitCode.Done;
        });
        return command;
    }

    private static JsonObject Survey(Dictionary<string, string> args, Terminal terminal, CancellationToken interrupt)
    {
        using var log = ConsoleLog.Create(terminal.Error.WriteLine);
        try
        {
            SoapyLog.SendTo(log);
            var matches = DeviceSearch.Find(args);
            if (matches.Count == 0 && args.Count > 0)
            {
                throw new InputException($"no device matches \"{Kwargs.Format(args)}\". {DeviceSearch.ExplainNone(args)}");
            }

            return new()
            {
                ["format"] = 1,
                ["soapysdr_version"] = SoapyLibrary.Version,
                ["devices"] = Json.Array(matches.Select(match => Describe(match, probes: args.Count > 0, interrupt))),
                ["drivers_not_searched"] = Json.Texts(args.Count > 0 ? [] : DeviceSearch.NotSearched(args)),
            };
        }
        catch (SoapyException error)
        {
            throw new RunFailedException(error.Message, error);
        }
    }

    private static JsonObject Describe(Dictionary<string, string> match, bool probes, CancellationToken interrupt)
    {
        interrupt.ThrowIfCancellationRequested();
        JsonObject entry = new() { ["device"] = DeviceSearch.Shortest(match), ["label"] = match.GetValueOrDefault("label"), ["args"] = DeviceProbe.Pairs(match) };
        try
        {
            using var device = probes ? SoapyDevice.Open(match) : null;
            entry["probe"] = device is null ? null : DeviceProbe.Describe(device);
        }
        catch (SoapyException error)
        {
            entry["error"] = error.Message;
        }

        return entry;
    }

    private static IEnumerable<string> Lines(JsonObject report)
    {
        var devices = report["devices"]!.AsArray();
        yield return $"SoapySDR {report["soapysdr_version"]} found {devices.Count} {(devices.Count == 1 ? "device" : "devices")}.";
        foreach (var device in devices)
        {
            yield return $"device = \"{device!["device"]}\"  # {device["label"]}";
            foreach (var line in device["probe"] is JsonObject probe ? DeviceProbe.Lines(probe) : device["error"] is { } error ? [$"it cannot be opened: {error}"] : [])
            {
                yield return $"  {line}";
            }
        }

        if (report["drivers_not_searched"] is JsonArray { Count: > 0 } others)
        {
            yield return $"Not searched, since they may broadcast on the network: {string.Join(", ", others)}. To search with one: testbed devices driver=NAME";
        }
    }
}
