using System.Diagnostics;
using System.Security.Cryptography;
using System.Text.Json.Nodes;

namespace Testbed.Cli.Tests.Files;

/// <summary>.NET ends the process when any code, the framework's included, asks for cryptography on a Linux without libssl.</summary>
public sealed class WithoutLibsslTests
{
    [Fact]
    public void A_recorded_run_and_its_report_need_no_libssl()
    {
        Assert.SkipUnless(OperatingSystem.IsLinux(), "Other systems bring their own cryptography.");
        using var folder = new TempFolder();
        foreach (var version in new[] { "3", "1.1", "1.0.2", "1.0.0", "10" })
        {
            folder.Write($"libssl.so.{version}", "");
        }

        string[] run = ["run", Repository.File("examples/quickstart.toml"), "--set=frames=5", "--record", "--out", folder["run"]];
        var start = new ProcessStartInfo("dotnet", [Tool.Assembly, .. run]) { Environment = { ["LD_LIBRARY_PATH"] = folder.Path } };
        ChildProcess.Run(start).Succeeded();

        var stated = (string?)JsonNode.Parse(File.ReadAllText(folder["run/recording.sigmf-meta"]))!["global"]!["core:sha512"];
        Assert.Equal(Convert.ToHexStringLower(SHA512.HashData(File.ReadAllBytes(folder["run/recording.sigmf-data"]))), stated);
        Assert.True(File.Exists(folder["run/report.html"]));
    }
}
