using System.Net.NetworkInformation;

namespace Testbed.Tests.Support;

/// <summary>What tests of libSoapySDR need. Its drivers broadcast, so they run only where loopback is the whole network.</summary>
internal static class NativeSoapy
{
    /// <summary>Skips the test unless it runs under tests/isolated, with the simulator's module on SOAPY_SDR_PLUGIN_PATH.</summary>
    public static void Require()
    {
        RequireIsolation();
        var folders = Environment.GetEnvironmentVariable("SOAPY_SDR_PLUGIN_PATH")?.Split(Path.PathSeparator) ?? [];
        Assert.SkipUnless(
            folders.Any(folder => Directory.Exists(folder) && Directory.EnumerateFiles(folder, "*testbed*.so", new EnumerationOptions { MatchCasing = MatchCasing.CaseInsensitive }).Any()),
            "The testbed module is not on SOAPY_SDR_PLUGIN_PATH. tests/run builds it.");
    }

    /// <summary>Skips the test unless the network is loopback alone and the system bus is the private one.</summary>
    public static void RequireIsolation()
    {
        // A new namespace may hold tunnel devices, which are down and have no address.
        var isIsolated = OperatingSystem.IsLinux()
            && NetworkInterface.GetAllNetworkInterfaces().All(link => link.Name == "lo" || link.GetIPProperties().UnicastAddresses.Count == 0)
            && Environment.GetEnvironmentVariable("TESTBED_PRIVATE_BUS") is { Length: > 0 } bus && bus == Environment.GetEnvironmentVariable("DBUS_SYSTEM_BUS_ADDRESS");
        Assert.SkipUnless(isIsolated, "Radio drivers broadcast, so this test runs only in a loopback-only network namespace. Use tests/run or tests/isolated.");
    }

    /// <summary>The path of a program. Skips the test where it is not installed.</summary>
    public static string Program(string name)
    {
        var path = Environment.GetEnvironmentVariable("PATH")!.Split(Path.PathSeparator).Select(folder => Path.Combine(folder, name)).FirstOrDefault(File.Exists);
        Assert.SkipWhen(path is null, $"{name} is not installed.");
        return path!;
    }
}
