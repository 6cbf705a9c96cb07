using System.Diagnostics;
using System.Numerics;
using System.Runtime.Intrinsics;

namespace Testbed.Mimo.Tests;

/// <summary>Runs the tests marked as kernels again in child processes, where the runtime's switches change the vector width.</summary>
public class VectorWidthTests
{
    private const string ExpectedBits = "TESTBED_EXPECTED_VECTOR_BITS";

    private static int WidestBits =>
        Vector512.IsHardwareAccelerated ? 512 : Vector256.IsHardwareAccelerated ? 256 : Vector128.IsHardwareAccelerated ? 128 : 0;

    [Theory]
    [InlineData(512, "DOTNET_MaxVectorTBitWidth", "512")]
    [InlineData(256, "DOTNET_EnableAVX512", "0")]
    [InlineData(128, "DOTNET_EnableAVX", "0")]
    [InlineData(0, "DOTNET_EnableHWIntrinsic", "0")]
    public void The_kernels_pass_at_each_width(int bits, string name, string value)
    {
        Assert.SkipWhen(bits > WidestBits, $"This processor has no {bits}-bit vectors.");
        var start = new ProcessStartInfo(Environment.GetEnvironmentVariable("DOTNET_HOST_PATH") ?? "dotnet")
        {
            ArgumentList = { typeof(VectorWidthTests).Assembly.Location, "-trait", "Kind=Kernel", "-noColor" },
            Environment = { [name] = value, [ExpectedBits] = $"{bits}" },
        };

        var (exitCode, output, _) = ChildProcess.Run(start);

        Assert.True(exitCode == 0, output);
        Assert.Matches(@"Total: [1-9]\d+, Errors: 0, Failed: 0", output);
    }

    [Fact]
    [Trait("Kind", "Kernel")]
    public void The_process_runs_at_the_width_that_was_asked_for()
    {
        var portableBits = Vector.IsHardwareAccelerated ? 8 * Vector<byte>.Count : 0;
        if (Environment.GetEnvironmentVariable(ExpectedBits) is { } expected)
        {
            Assert.Equal((expected, expected), ($"{WidestBits}", $"{portableBits}"));
        }
    }
}
