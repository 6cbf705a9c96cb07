using System.Diagnostics;

namespace Testbed.Modem.Tests;

/// <summary>Runs the tests marked as kernels again in child processes, where the runtime's switches change the vector width.</summary>
public class VectorWidthTests
{
    [Theory]
    [InlineData("DOTNET_MaxVectorTBitWidth", "512")]
    [InlineData("DOTNET_MaxVectorTBitWidth", "128")]
    [InlineData("DOTNET_EnableHWIntrinsic", "0")]
    public void The_kernels_pass_at_each_width(string name, string value)
    {
        var start = new ProcessStartInfo(Environment.GetEnvironmentVariable("DOTNET_HOST_PATH") ?? "dotnet")
        {
            ArgumentList = { typeof(VectorWidthTests).Assembly.Location, "-trait", "Kind=Kernel", "-noColor" },
            Environment = { [name] = value },
        };

        var (exitCode, output, _) = ChildProcess.Run(start);

        Assert.True(exitCode == 0, output);
        Assert.Matches(@"Total: [1-9]\d+, Errors: 0, Failed: 0", output);
    }
}
