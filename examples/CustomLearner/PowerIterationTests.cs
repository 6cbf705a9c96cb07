using System.Numerics;
using NSubstitute;
using Testbed.Control;
using Testbed.Emulator;
using Testbed.Experiments;
using Xunit;

namespace CustomLearner;

public sealed class PowerIterationTests : IDisposable
{
    private const string OneUser = """
        frames = 40

        [[receiver]]
        name = "base"
        antennas = 2

        [[user]]
        name = "phone"
        antennas = 2
        """;

    private readonly string folder = Directory.CreateTempSubdirectory().FullName;

    [Fact]
    public void FindsTheOnlyBeamThatReachesAMockedReceiver()
    {
        // Both rows are multiples of (1, j), so the best beam is (1, −j)/√2 and its Q has j/2 above the diagonal.
        var radios = new MockRadios(new Complex[,] { { 0.5, new(0, 0.5) }, { 0.25, new(0, 0.25) } }, noiseDbfs: -25);
        var (receiver, user) = (radios.Receiver("base"), radios.User("phone", firstColumn: 0));

        var result = Run(Load(), new(request => request.Name == "base" ? receiver : user));

        Assert.Equal(RunStatus.Completed, result.Status);
        Assert.Equal(0.5, (double)result.Summary["users"]![0]!["covariance"]![0]!["im"]![0]![1]!, tolerance: 0.01);
        user.Received().Dispose();
    }

    [Fact]
    public void ReachesCapacityOnTheEmulatorWhereOneBeamIsBest()
    {
        var experiment = Load("user.0.snr_db=-8");
        var emulator = new EmulatedRadios(experiment);

        var result = Run(experiment, new(request => emulator.Open(request.Name, request.Log)) { Truth = emulator.Truth });

        Assert.InRange(result.GainShare!.Value, 0.95, 1);
    }

    public void Dispose() => Directory.Delete(folder, recursive: true);

    private ExperimentDocument Load(params string[] settings) => ExperimentDocument.Parse(OneUser, Path.Combine(folder, "one-user.toml"), settings);

    private RunResult Run(ExperimentDocument experiment, RunOptions options) => ExperimentRunner.Run(
        experiment,
        options with { Folder = Path.Combine(folder, "run"), Learner = layout => new PowerIterationLearner(layout) },
        TestContext.Current.CancellationToken);
}
