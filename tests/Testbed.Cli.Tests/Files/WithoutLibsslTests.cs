using System.Diagnostics;
using System.Security.Cryptography;
using System.Text.Json.Nodes;

namespace Testbed.Cli.Tests.Files;

/// <summary>.NET ends the process when any code, the framework's included, asks for cryptography on a Linux without libssl.</summary>
public sealed class WithoutLibsslTests
{
    [Fact]
    public void A_recorded_run_and_its_report_fit_in_2_GB_of_addresses_and_never_look_for_libssl()
    {
        Assert.SkipUnless(OperatingSystem.IsLinux(), "Other systems bring their own cryptography.");
        using var folder = new TempFolder();
        string[] run = ["run", Repository.File("examples/quickstart.toml"), "--set=frames=5", "--record", "--out", folder["run"]];
        var start = new ProcessStartInfo("sh", ["-c", "ulimit -v 2000000 && exec \"$@\"", "sh", "dotnet", Tool.Assembly, .. run])
        {
            // The loader then names every library that it searches for.
            Environment = { ["LD_DEBUG"] = "libs" },
        };

        var searches = ChildProcess.Run(start).Succeeded().Error;

        Assert.Contains("find library=libstdc++", searches, StringComparison.Ordinal);
        Assert.DoesNotContain("libssl", searches, StringComparison.Ordinal);
        var stated = (string?)JsonNode.Parse(File.ReadAllText(folder["run/recording.sigmf-meta"]))!["global"]!["core:sha512"];
        Assert.Equal(Convert.ToHexStringLower(SHA512.HashData(File.ReadAllBytes(folder["run/recording.sigmf-data"]))), stated);
        Assert.True(File.Exists(folder["run/report.html"]));
    }
}
