using System.Text.Json.Nodes;
using Serilog;
using SoapySDRSharp;
using Testbed.Soapy;
using Testbed.Text;

namespace Testbed.Running;

/// <summary>Lists SoapySDR devices, and probes those that arguments pick.</summary>
internal static class DeviceSurvey
{
    public static JsonObject Run(string arguments, ILogger log, CancellationToken cancel)
    {
        var args = DeviceSearch.Parse(arguments, "ARGS");
        var probes = args.Count > 0;
        try
        {
            SoapyLog.SendTo(DriverLog.Into(log));
            var matches = DeviceSearch.Find(args);
            if (matches.Count == 0 && probes)
            {
                throw new InputException($"no device matches \"{Kwargs.Format(args)}\". {DeviceSearch.ExplainNone(args)}");
            }

            return new()
            {
                ["format"] = 1,
                ["soapysdr_version"] = SoapyLibrary.Version,
                ["devices"] = Json.Array(matches.Select(match => Describe(match, probes, cancel))),
                ["drivers_not_searched"] = Json.Texts(probes ? [] : DeviceSearch.NotSearched(args)),
            };
        }
        catch (SoapyException error)
        {
            throw new RunFailedException(error.Message, error);
        }
    }

    private static JsonObject Describe(Dictionary<string, string> match, bool probes, CancellationToken cancel)
    {
        cancel.ThrowIfCancellationRequested();
        var entry = new JsonObject
        {
            ["device"] = DeviceSearch.Shortest(match),
            ["label"] = match.GetValueOrDefault("label"),
            ["args"] = DeviceProbe.Pairs(match),
        };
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
}
