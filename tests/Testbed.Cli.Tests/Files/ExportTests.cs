using System.Text.Json.Nodes;
using Testbed.Captures.Arrays;
using Testbed.Captures.Npy;

namespace Testbed.Cli.Tests.Files;

public sealed class ExportTests : IDisposable
{
    private readonly TempFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Fact]
    public void SciPy_h5py_and_Octave_find_the_folders_values_in_an_export()
    {
        var summary = Run("name=Büro, \"3\"", "radio.subbands=2", "emulator.faults=packet-loss:rate=0.2", "user.0.name==a,b");
        Tool.Run("export", folder["run"]).Succeeded();
        Tool.Run("export", folder["run"], "--out", folder["run.h5"]).Succeeded();

        Interpreters.RunPython(folder.Path, """
            summary = json.load(open('run/summary.json'))
            rows = list(csv.DictReader(open('run/frames.csv')))
            q = np.array([np.array(b['re']) + 1j * np.array(b['im']) for b in summary['users'][1]['covariance']])
            mat = scipy.io.loadmat('run/results.mat', simplify_cells=True)
            h5 = h5py.File('run.h5')
            for f, read in ((mat, lambda x: x), (h5, lambda x: x.asstr()[()] if x.dtype.kind == 'O' else x[()])):
                assert read(f['summary']['rate']) == summary['rate'] and np.isnan(read(f['summary']['error']))
                assert read(f['summary']['name']) == 'Büro, "3"'
                assert np.array_equal(read(f['summary']['users'][1 if f is mat else '1']['covariance']), q)
                assert np.array_equal(read(f['frames']['rate']), [float(row['rate'] or 'nan') for row in rows], equal_nan=True)
                assert list(read(f['frames']['status'])) == [row['status'] for row in rows] and 'gap' in read(f['frames']['status'])
                assert read(f['experiment']) == open('run/experiment.toml').read()
                for name in ('channels', 'covariances', 'true_channel'):
                    assert np.array_equal(np.squeeze(read(f[name])), np.load(f'run/{name}.npy').squeeze()), name
            """, "scipy.io", "h5py", "json", "csv");
        var printed = Interpreters.RunOctave(folder.Path, """
            load run/results.mat
            assert(strcmp(summary.status, 'completed') && strcmp(summary.users(1).name, '=a,b0') && iscellstr(frames.status))
            printf('%.17g ', summary.rate, imag(summary.users(2).covariance(2, 1, 2)), imag(channels(3, 2, 5)), numel(frames.rate))
            """);

        double[] expected =
        [
            (double)summary["rate"]!,
            (double)summary["users"]![1]!["covariance"]![1]!["im"]![0]![1]!,
            NpyReader.Read(folder["run/channels.npy"]).Values[(2 * 24) + 6 + 4].Imaginary,
            20,
        ];
        Assert.Equal(expected, printed.Trim().Split(' ').Select(number => double.Parse(number, provider: null)));
        Assert.Contains("already exists", Tool.Run("export", folder["run"]).Error, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("emulator.channel=rayleigh")]
    [InlineData("emulator.channel=etu")]
    [InlineData("emulator.speed_mps=2")]
    public void The_true_channel_gives_solve_the_runs_benchmarks(string setting)
    {
        var summary = Run(setting);

        var solved = Tool.Run("solve", folder["run/true_channel.npy"], "--antennas=2,2,2", "--json").Succeeded().Json;

        Assert.Equal((double)summary["uniform_rate"]!, (double)solved["uniform_rate"]!, 1e-9);
        Assert.Equal((double)summary["capacity"]!, (double)solved["capacity"]!, 1e-3);
    }

    [Theory]
    [InlineData("out", "out/true_channel.npy")]
    [InlineData("out.mat", "out.mat", "--variable=true_channel")]
    [InlineData("out.H5", "out.H5", "--variable=true_channel")]
    public void Solve_stores_the_channel_that_gives_its_results_again(string output, string channel, params string[] options)
    {
        string[] common = ["solve", "--antennas=2,1", "--subbands=2", "--json"];
        string[] drawn =
            [.. common, "--channel=epa", "--receive-antennas=3", "--speed-mps=1", "--snr-db=4", "--iterations=9", "--out", folder[output]];

        var first = Tool.Run(drawn).Succeeded().Json;
        var again = Tool.Run([.. common, folder[channel], .. options]).Succeeded().Json;

        Assert.True(JsonNode.DeepEquals(first["rates"], again["rates"]));
        Assert.Equal(2, Tool.Run(drawn).ExitCode);
    }

    [Fact]
    public void A_killed_runs_folder_is_exported_as_far_as_it_goes()
    {
        Run();
        File.Delete(folder["run/summary.json"]);
        File.AppendAllText(folder["run/frames.csv"], "20,0.1");
        File.WriteAllText(folder["run/signals.json"], "{");

        var export = Tool.Run("export", folder["run"], "--out", folder["a.h5"], "--json").Succeeded().Json;

        Assert.Equal(3, export["warnings"]!.AsArray().Count);
        Assert.Equal([20, 4, 6], ArrayFile.Open(folder["a.h5"]).Choose("channels", "", Assert.Fail).Shape);
        Assert.Equal(2, Tool.Run("export", folder.Path).ExitCode);
    }

    [Fact]
    public void A_sweep_that_was_given_more_seeds_is_exported_whole()
    {
        string[] sweep = ["sweep", Repository.File("examples/quickstart.toml"), "--set=frames=4", "--out", folder["sweep"]];
        Tool.Run([.. sweep, "--seeds=1"]).Succeeded();
        Tool.Run([.. sweep, "--seeds=2"]).Succeeded();

        var export = Tool.Run("export", folder["sweep"], "--json").Succeeded().Json;

        Assert.Empty(export["warnings"]!.AsArray());
        Interpreters.RunPython(folder.Path, """
            mat = scipy.io.loadmat('sweep/results.mat', simplify_cells=True)
            assert list(mat['sweep']['seed']) == [1, 2] and mat['sweep_json']['seeds'] == 2
            """, "scipy.io");
    }

    private JsonNode Run(params string[] settings) => Tool.Run(
        ["run", Repository.File("examples/quickstart.toml"), "--out", folder["run"], "--json", "--set=frames=20",
            .. settings.Select(setting => $"--set={setting}")])
        .Succeeded().Json;
}
