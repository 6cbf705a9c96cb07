using SoapySDRSharp;

namespace Testbed.Soapy;

/// <summary>
/// Finds native devices. Left to itself SoapySDR has every module search, and several broadcast; here only a named driver may.
/// </summary>
internal static class DeviceSearch
{
    private static readonly string[] LocalDrivers = ["uhd", "lime", "limesuiteng", "bladerf", "hackrf", "rtlsdr", "airspy", "testbed"];

    static DeviceSearch() => DriverLog.SilenceUhdConsole();

    /// <summary>Parses a device string as people type it.</summary>
    public static Dictionary<string, string> Parse(string deviceArgs, string name)
    {
        var args = Kwargs.Parse(deviceArgs);
        if (args.Keys.FirstOrDefault(key => key != "driver" && key.Equals("driver", StringComparison.OrdinalIgnoreCase)) is { } misspelt)
        {
            args.Remove(misspelt, out var driver);
            args["driver"] = driver!;
        }

        if (deviceArgs.Split(',')
            .FirstOrDefault(part => !part.Contains('=', StringComparison.Ordinal) && part.Trim().Length > 0) is { } bare)
        {
            throw new InputException(
                $"{name}: \"{bare.Trim()}\" is not KEY=VALUE. A device string looks like \"driver=uhd,type=b200,serial=31C9237\".");
        }

        if (args.ContainsKey("addr1") || args.ContainsKey("remote:addr1"))
        {
            throw new InputException($"{name}: addr0 and addr1 join several motherboards, but SoapyUHD sets the clock and time sources of "
                + "the first alone, so the others would drift unnoticed. Give each motherboard its own table, with addr=ADDRESS.");
        }

        if (RemoteLink.IsUsedBy(args))
        {
            RemoteLink.Check(args, name);
        }

        return args;
    }

    /// <summary>The searches that the arguments imply. With no driver named, these stay on this host's own buses.</summary>
    public static IEnumerable<Dictionary<string, string>> Searches(IReadOnlyDictionary<string, string> args)
    {
        string[] drivers = args.TryGetValue("driver", out var named) ? [named] : args.ContainsKey("remote") ? ["remote"] : LocalDrivers;
        foreach (var driver in drivers)
        {
            Dictionary<string, string> search = new(args) { ["driver"] = driver };
            if (named is null && driver == "uhd" && !args.ContainsKey("addr"))
            {
                search.TryAdd("type", "b200");
            }

            yield return search;
        }
    }

    /// <summary>Each match as the arguments that open just that device: the caller's, with what the driver found on top.</summary>
    public static List<Dictionary<string, string>> Find(IReadOnlyDictionary<string, string> args) =>
    [
        .. from search in Searches(args)
           from found in SoapyDevice.Enumerate(search)
           select search.Where(pair => !found.ContainsKey(pair.Key)).Concat(found).ToDictionary(),
    ];

    /// <summary>
    /// A match as a device string for an experiment, without the keys that only describe a device that has a serial number.
    /// </summary>
    public static string Shortest(IReadOnlyDictionary<string, string> match) => Kwargs.Format(match
        .Where(pair => pair.Value.Length > 0 && pair.Key != "label"
        && !(match.ContainsKey("serial") && pair.Key is "name" or "product" or "media" or "module"))
        .OrderBy(pair => pair.Key != "driver"));

    /// <summary>The installed drivers that a search with these arguments leaves out.</summary>
    public static string[] NotSearched(IReadOnlyDictionary<string, string> args) =>
        [.. SoapyLibrary.ListDrivers()
            .Select(driver => driver.Name)
            .Except(Searches(args).Select(search => search["driver"]))
            .Order(StringComparer.Ordinal)];

    /// <summary>Why nothing matched, and what to do about it.</summary>
    public static string ExplainNone(IReadOnlyDictionary<string, string> args)
    {
        if (Searches(args).ToList() is not [var search])
        {
            return "Without driver=NAME only USB devices of well-known drivers are searched for. Name the driver.";
        }

        var name = search["driver"];
        var drivers = SoapyLibrary.ListDrivers();
        var installed = string.Join(
            ", ",
            drivers.Where(driver => driver.Error.Length == 0).Select(driver => driver.Name).Distinct().DefaultIfEmpty("none"));
        return drivers.Where(driver => driver.Name == name).MinBy(driver => driver.Error.Length) switch
        {
            null => $"No SoapySDR module provides the driver \"{name}\" (installed: {installed}). " + name switch
            {
                "testbed" => "Build it with hardware/SoapyLoopback/build DIR, and set SOAPY_SDR_PLUGIN_PATH to DIR.",
                "uhd" or "remote" or "lime" =>
                    $"On Debian or Ubuntu: sudo apt install --no-install-recommends soapysdr0.8-module-{(name == "lime" ? "lms7" : name)}",
                _ => "Check the spelling, or install its module.",
            },
            { Error.Length: > 0 } refused => $"SoapySDR refused the module {refused.ModulePath}: {refused.Error}",
            _ when name == "remote" =>
                "Check that SoapySDRServer runs at that address, and that remote:driver names a driver with a device there.",

            // "driver=uhd" alone would broadcast.
            _ => "Check its cable, power and permissions, and that no other program is using it. "
                + $"To list what is there: testbed devices driver={name}{(name == "uhd" ? ",type=b200" : "")}",
        };
    }
}
