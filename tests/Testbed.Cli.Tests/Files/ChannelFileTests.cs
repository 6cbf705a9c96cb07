using Testbed.Captures.Npy;
using Testbed.Dsp;

namespace Testbed.Cli.Tests.Files;

public sealed class ChannelFileTests(ChannelFiles files) : IClassFixture<ChannelFiles>
{
    private const string Matlab = "--axes=rx,tx,time,tone";

    [Theory]
    [InlineData("plain.npz")]
    [InlineData("several.npz", "--variable=h")]
    [InlineData("parts.npy", "--axes=time,tone,rx,tx,reim")]
    [InlineData("users.npy", "--axes=_,TX,tone,user,time,rx")]
    [InlineData("five.mat", Matlab)]
    [InlineData("five.mat", Matlab + ",_")]
    [InlineData("seven.mat", Matlab)]
    [InlineData("nested.mat", Matlab, "--variable=run.links{2}")]
    [InlineData("v73.mat", Matlab)]
    [InlineData("v73.mat", Matlab, "--variable=s.H")]
    [InlineData("groups.h5", "--variable=/lab/day one/H")]
    [InlineData("groups.h5", "--variable=lab/big")]
    [InlineData("latest.h5")]
    [InlineData("octave-6.mat", Matlab)]
    [InlineData("octave-7.mat", Matlab)]
    [InlineData("octave.h5", Matlab, "--variable=H")]
    [InlineData("octave-struct.h5", Matlab, "--variable=s.H")]
    public void Other_programs_files_give_the_rate_that_NumPy_finds(string name, params string[] options)
    {
        var json = Solve(files[name], options).Succeeded().Json;

        Assert.Equal(files.UniformRate, (double)json["uniform_rate"]!, 1e-9);
        Assert.Equal(5, (int)json["iterations"]!);
    }

    [Theory]
    [InlineData("several.npz", "\"H\" [5, 6, 3, 4], \"G\" [5, 6, 3, 4], \"note\" (elements of type U4). Pick one with --variable")]
    [InlineData("several.npz", "has no variable \"X\". It holds \"H\"", "--variable=X")]
    [InlineData("five.mat", "It would fit with --axes rx,tx,")]
    [InlineData("both.npy", "It would fit with --axes time,tx,rx")]
    [InlineData("users.npy", "5 axes are named", "--axes=tx,tone,user,time,rx")]
    [InlineData("plain.npz", "_ stands for an axis of length 1", "--axes=_,tone,rx,tx")]
    [InlineData("plain.npz", "names rx twice", "--axes=rx,rx")]
    [InlineData("plain.npz", "\"freq\" is not an axis", "--axes=time,freq,rx,tx")]
    [InlineData("four.mat", "save -v7")]
    [InlineData("octave-text.mat", "Octave's own format")]
    [InlineData("sparse.mat", "holds a sparse matrix")]
    [InlineData("groups.h5", "lzf", "--variable=lzf")]
    [InlineData("groups.h5", "above the limit", "--variable=huge")]
    [InlineData("groups.h5", "expands past its stated 96 bytes", "--variable=bomb")]
    public void A_file_that_will_not_do_is_refused_with_the_remedy(string name, string message, params string[] options)
    {
        var run = Solve(files[name], options);

        Assert.Equal(2, run.ExitCode);
        Assert.Contains(message, run.Error, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("seven.mat", "and not \"fs\" [1, 1], \"note\" (text)", Matlab)]
    [InlineData("cube.mat", "It would also fit rx,tx,time")]
    public void What_was_assumed_is_said(string name, string message, params string[] options) =>
        Assert.Contains(message, Solve(files[name], options).Succeeded().Error, StringComparison.Ordinal);

    [Theory]
    [InlineData("plain.npz")]
    [InlineData("five.mat")]
    [InlineData("nested.mat")]
    [InlineData("latest.h5")]
    [InlineData("v73.mat")]
    public void Damaged_files_load_or_are_refused_and_never_crash(string name)
    {
        using var folder = new TempFolder();
        var clean = File.ReadAllBytes(files[name]);
        var random = new SeededRandom(1, name);
        for (var trial = 0; trial < 300; trial++)
        {
            var bytes = clean[..(trial % 4 == 0 ? 1 + random.Next(clean.Length) : clean.Length)];
            bytes[random.Next(Math.Min(bytes.Length, trial % 2 == 0 ? 300 : 3000))] = (byte)random.Next(256);
            File.WriteAllBytes(folder[name], bytes);

            Assert.True(Record.Exception(() => NpyReader.Read(folder[name])) is null or InputException, $"Trial {trial}");
        }
    }

    [Fact]
    public void A_runs_own_tones_are_emulated_again_with_the_capacity_that_solve_finds()
    {
        using var folder = new TempFolder();
        var experiment = folder.Write("a.toml", """
            frames = 40
            radio = { sample_rate = 7.68e6, subbands = 4 }
            receiver = [{ antennas = 3 }]
            user = [{ count = 2, antennas = 2 }]
            """);
        var first = Tool.Run("run", experiment, "--set=emulator.channel=epa", "--out", folder["first"], "--json").Succeeded().Json;
        var tones = folder["first/channel_tones.npy"];

        var solved = Tool.Run("solve", tones, "--antennas=2,2", "--subbands=4", "--json").Succeeded().Json;
        var again = Tool.Run("run", experiment, $"--set=emulator.channel_file={tones}", "--out", folder["again"], "--json").Succeeded()
            .Json;

        Assert.Equal((double)first["capacity"]!, (double)solved["capacity"]!, 0.03 * (double)first["capacity"]!);
        Assert.Equal((double)solved["capacity"]!, (double)again["capacity"]!, 0.01 * (double)solved["capacity"]!);
        Assert.Equal((double)again["rate"]!, (double)again["measured_rate"]!, 0.04 * (double)again["rate"]!);
        Assert.InRange((double)again["gain_share"]!, 0.95, 1);
    }

    private static CommandResult Solve(string path, string[] options) => Tool.Run(["solve", path, "--antennas=2,2", "--json", .. options]);
}
