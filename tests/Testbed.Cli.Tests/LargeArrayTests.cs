using System.Diagnostics;

namespace Testbed.Cli.Tests;

/// <summary>Large frames are received on two cores.</summary>
public sealed class LargeArrayTests : IDisposable
{
    private readonly TempFolder folder = new();

    [Fact]
    public void One_core_and_two_give_the_same_frames()
    {
        string[] Frames(int cores)
        {
            string[] settings = ["--set=receiver.antennas=24", "--set=user.count=10", "--set=user.antennas=3", "--set=frames=8"];
            string[] run = ["run", Repository.File("examples/quickstart.toml"), .. settings, "--out", folder[$"{cores}"]];
            var start = new ProcessStartInfo("dotnet", [Tool.Assembly, .. run]) { Environment = { ["DOTNET_PROCESSOR_COUNT"] = $"{cores}" } };
            ChildProcess.Run(start).Succeeded();
            return File.ReadAllLines(folder[$"{cores}/frames.csv"]);
        }

        var alone = Frames(cores: 1);

        Assert.Equal(8, alone.Count(row => row.Contains(",used,", StringComparison.Ordinal)));
        Assert.Equal(alone, Frames(cores: 2));
    }

    public void Dispose() => folder.Dispose();
}
