namespace Testbed.Tests.Support;

/// <summary>Paths in the checkout, and in the reference data beside it.</summary>
internal static class Repository
{
    public static string Root { get; } = FindRoot();

    public static string File(string relative) => Path.Combine(Root, relative);

    /// <summary>A path under tests/data, which holds our own reference files.</summary>
    public static string Data(string relative) => Path.Combine(Root, "tests", "data", relative);

    /// <summary>
    /// Our experiment on other people's measured channels, and the setting that points it at them. Skips the test where they are absent.
    /// </summary>
    public static (string Experiment, string Setting) MeasuredLinks() =>
        (Data("experiments/measured-links.toml"), $"emulator.channel_file={Shared("data/channels/two-links-3x4.npy")}");

    /// <summary>A path among other people's files, under ../shared. Skips the test where that folder is absent.</summary>
    public static string Shared(string relative)
    {
        var shared = Path.GetFullPath(Path.Combine(Root, "..", "shared"));
        Assert.SkipUnless(Directory.Exists(shared), "The reference data folder ../shared is absent.");
        return Path.Combine(shared, relative);
    }

    private static string FindRoot()
    {
        var folder = new DirectoryInfo(AppContext.BaseDirectory);
        while (!System.IO.File.Exists(Path.Combine(folder.FullName, "Testbed.sln")))
        {
            folder = folder.Parent ?? throw new InvalidOperationException("The tests must run inside the checkout.");
        }

        return folder.FullName;
    }
}
