using Serilog;
using SoapySDRSharp;
using Testbed.Radio;

namespace Testbed.Soapy;

/// <summary>Opens native SoapySDR devices as radios.</summary>
public static class SoapyRadios
{
    /// <summary>Opens the one device that matches. From then on all drivers log to <paramref name="log"/>.</summary>
    /// <exception cref="InputException">No device matches, several do, or it is open already.</exception>
    /// <exception cref="RadioException">The library is missing, or the driver failed.</exception>
    public static IRadio Open(string deviceArgs, string name, ILogger log)
    {
        var args = DeviceSearch.Parse(deviceArgs, name);
        using var watch = new DriverWatch(name);
        using var call = watch.Enter(DriverWatch.OpenLimit);
        try
        {
            SoapyLog.SendTo(DriverLog.Into(log));
            var match = DeviceSearch.Find(args) switch
            {
                [var only] => only,
                [] => throw new InputException($"{name}: no device matches \"{deviceArgs}\". {DeviceSearch.ExplainNone(args)}"),
                var several => throw new InputException(
                    $"{name}: {several.Count} devices match \"{deviceArgs}\". "
                    + $"Add what tells them apart: {string.Join("; ", several.Select(one => Difference(one, several)))}."),
            };
            var device = SoapyDevice.Open(match);
            if (device.IsShared)
            {
                device.Dispose();
                throw new InputException(
                    $"{name}: \"{deviceArgs}\" is a device that is open already. "
                    + "A device that both receives and transmits needs the same string in both places.");
            }

            return new SoapyRadio(device, name, match, log);
        }
        catch (SoapyException error)
        {
            throw new RadioException($"{name}: \"{deviceArgs}\" cannot be opened: {error.Message}", error);
        }
    }

    private static string Difference(Dictionary<string, string> one, List<Dictionary<string, string>> all)
    {
        var differing = one.Where(pair => all.Any(other => other.GetValueOrDefault(pair.Key) != pair.Value)).ToList();
        return Kwargs.Format(differing.Exists(pair => pair.Key == "serial") ? differing.Where(pair => pair.Key == "serial") : differing);
    }
}
