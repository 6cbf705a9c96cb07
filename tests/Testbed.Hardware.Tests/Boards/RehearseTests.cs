namespace Testbed.Hardware.Tests.Boards;

/// <summary>What hardware/Boards/rehearse itself says and scores.</summary>
public sealed class RehearseTests : IDisposable
{
    private readonly Bench bench = new("lime");

    [Fact]
    public void A_run_that_ends_before_its_unplug_is_scored_whole_in_the_folder_that_it_names()
    {
        bench.Unplug(2, "gone");

        var result = Rehearse([.. bench.Options, "--", "testbed", "run", "lab.toml", "--transmit", "--set=frames=20", "--out=own"]);

        Assert.Contains("was never unplugged", result.Succeeded().Error);
        Assert.True((double)bench.Read("own/rehearsal.json")["rate"]! > 0);
    }

    [Fact]
    public void A_splitter_on_a_channel_that_the_board_lacks_is_left_for_the_command_to_refuse()
    {
        bench.Folder.Write("lab.toml", $"[[receiver]]\ndevice = '{bench.Device(1)}'\n[[user]]\ndevice = '{bench.Device(2)}'\nchannels = [2]\n");

        Assert.Equal("reached\n", Rehearse(["--splitter", "--", "echo", "reached"]).Succeeded().Out);
    }

    public void Dispose() => bench.Dispose();

    private CommandResult Rehearse(string[] options)
    {
        using var process = EmulatedBoards.Rehearse(bench.Folder.Path, ["lab.toml", .. options]);
        return process.Finish();
    }
}
