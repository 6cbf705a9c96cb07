using Testbed.Results;

namespace Testbed.Modem.Tests.Runs;

[Collection(nameof(WallClock))]
public sealed class BoardTests : IDisposable
{
    private const string Experiment = """
        frames = 3000
        payload = { mode = "coded" }
        receiver = [{ device = "driver=uhd,type=b200,serial=0000001", antennas = 2, gain_db = 30 }]
        user = [
          { device = "driver=uhd,type=b200,serial=0000002", antennas = 2, gain_db = 50, payload_file = "0.dat" },
          { device = "driver=uhd,type=b200,serial=0000003", antennas = 2, gain_db = 50, payload_file = "1.dat" },
          { device = "driver=uhd,type=b200,serial=0000004", antennas = 1, gain_db = 50, payload_file = "2.dat" },
        ]
        """;

    private readonly CodedRun lab = new();

    [Fact]
    public void Three_files_cross_whole_through_the_UHD_driver_and_replay_from_the_recording_alone()
    {
        lab.WriteFiles();
        File.WriteAllText(lab["boards.toml"], Experiment);
        string[] command = ["testbed", "run", "boards.toml", "--transmit", "--record", "--out", lab["run"]];

        using var rehearsal = EmulatedBoards.Rehearse(lab[""], ["boards.toml", "--snr-db", "5", "--", .. command]);
        rehearsal.Finish().Succeeded();

        var run = RunFolder.Open(lab["run"]).Read<RunSummary>(RunFolder.Summary)!;
        CodedRun.AssertAllArrived(run);
        CodedRun.AssertAllArrived(lab.Replay(run));
    }

    public void Dispose() => lab.Dispose();
}
