using System.IO.Compression;
using System.Reflection.PortableExecutable;
using System.Xml.Linq;

namespace Testbed.Cli.Tests;

/// <summary>The packed tool names two builds, of which installing picks one. The README's test installs the precompiled one.</summary>
public sealed class PackageTests : IDisposable
{
    private const string Portable = "any";
    private readonly TempFolder folder = new();

    [Fact]
    public void Other_platforms_get_a_build_that_holds_no_machine_code_and_runs()
    {
        var files = Unpack(Builds().Single(build => build.Platform == Portable).Package);

        Assert.All(files.Where(file => file.EndsWith(".dll", StringComparison.Ordinal)), file => Assert.False(IsPrecompiled(file), file));
        Assert.Contains("calibrate", ChildProcess.Run(new("dotnet", [Named(files, "Testbed.Cli.dll"), "--help"])).Succeeded().Out);
    }

    [Fact]
    public void The_platform_that_packs_gets_a_precompiled_build()
    {
        var files = Unpack(Builds().Single(build => build.Platform != Portable).Package);

        Assert.True(IsPrecompiled(Named(files, "Testbed.Control.dll")));
    }

    public void Dispose() => folder.Dispose();

    private static string Named(string[] files, string name) => files.Single(file => Path.GetFileName(file) == name);

    private static bool IsPrecompiled(string assembly)
    {
        using var reader = new PEReader(File.OpenRead(assembly));
        return reader.PEHeaders.CorHeader!.ManagedNativeHeaderDirectory.Size > 0;
    }

    private IEnumerable<(string Platform, string Package)> Builds() =>
        XDocument.Load(Named(Unpack("Testbed.Cli"), "DotnetToolSettings.xml"))
            .Descendants("RuntimeIdentifierPackage")
            .Select(build => (build.Attribute("RuntimeIdentifier")!.Value, build.Attribute("Id")!.Value));

    private string[] Unpack(string package)
    {
        var packages = Repository.File("artifacts/package/release");
        Assert.SkipUnless(Directory.Exists(packages), "Nothing is packed. tests/run does that.");
        var version = typeof(CommandLine).Assembly.GetName().Version!.ToString(3);
        ZipFile.ExtractToDirectory(Path.Combine(packages, $"{package}.{version}.nupkg"), folder[package]);
        return Directory.GetFiles(folder[package], "*", SearchOption.AllDirectories);
    }
}
