using System.Globalization;
using System.Text.Json.Nodes;

namespace Testbed.Cli.Tests.Sweeps;

/// <summary>A sweep's figures, against the same figures worked out here from its runs.</summary>
public sealed class SweepEvidenceTests : IDisposable
{
    private static readonly string Quickstart = Repository.File("examples/quickstart.toml");
    private readonly TempFolder folder = new();

    [Fact]
    public void Plots_hold_steady_means_paired_differences_and_convergence()
    {
        Sweep("s", "--vary", "user.snr_db=-5,0", "--vary", "learner.algorithm=mxl,swf", "--seeds", "2", "--set", "frames=30");
        double Steady(int point) => Frames("s", point, "rate").Skip(10).Average();

        Assert.Equal(Steady(2), double.Parse(Rows("s/sweep.csv")[2]["steady_rate"], CultureInfo.InvariantCulture), tolerance: 1e-12);
        Assert.Equal((Steady(2) + Steady(3)) / 2, Plotted("s/plots/rate.csv", "algorithm = swf")[0], tolerance: 1e-12);
        Assert.Equal((Frames("s", 4, "capacity")[0] + Frames("s", 5, "capacity")[0]) / 2, Plotted("s/plots/rate.csv", "Capacity")[1], tolerance: 1e-6);
        Assert.Equal(
            (Steady(6) - Steady(4) + Steady(7) - Steady(5)) / 2, Plotted("s/plots/differences.csv", "algorithm = swf − algorithm = mxl")[1], tolerance: 1e-12);
        var gaps = Enumerable.Range(0, 2).Select(point => Frames("s", point, "capacity")[4] - Frames("s", point, "rate")[4]);
        Assert.Equal(gaps.Average(), Plotted("s/plots/gap.csv", "\"snr_db = -5, algorithm = mxl\"")[4], tolerance: 1e-12);
        Assert.InRange(Plotted("s/plots/convergence.csv", "\"snr_db = -5, algorithm = mxl\"")[^1], 0.95, 1);
    }

    [Fact]
    public void Compared_learners_and_warnings_have_their_columns()
    {
        Sweep("s", "--vary", "receiver.antennas=4,32", "--compare", "uniform", "--set", "frames=30");

        var rows = Rows("s/sweep.csv");
        var trials = JsonNode.Parse(File.ReadAllText(folder["s/runs/00000/summary.json"]))!["trials"]!;
        Assert.Equal(("uniform", trials[0]!["gain"]!.ToJsonString()), (rows[0]["trial1_algorithm"], rows[0]["gain"]));
        Assert.Equal((double)trials[0]!["gain"]!, Plotted("s/plots/differences.csv", "mxl − uniform")[0], tolerance: 1e-12);
        Assert.Contains("nothing to gain", File.ReadAllLines(folder["s/sweep.csv"])[2], StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("learner.algorithm=mxl,iwf", "mxl", "iwf")]
    [InlineData("user.snr_db=-5,0", "-5", "0")]
    [InlineData("user.snr_db=-5", "-5")]
    public void The_numbers_of_a_plot_stand_at_the_values_of_the_key(string vary, params string[] values)
    {
        Sweep("s", "--vary", vary, "--compare", "uniform,swf", "--set", "frames=9");

        foreach (var plot in new[] { "rate", "differences" })
        {
            var curves = File.ReadLines(folder[$"s/plots/{plot}.csv"]).Skip(1).Select(line => line.Split(',')).GroupBy(cells => cells[0]);
            Assert.All(curves, curve => Assert.Equal(values, curve.Select(cells => cells[1])));
        }
    }

    [Fact]
    public void A_learner_has_one_colour_in_every_plot()
    {
        const string SecondColour = "rgb(213,94,0)";
        const string ThirdColour = "rgb(0,158,115)";
        Sweep("s", "--compare", "uniform,iwf", "--set", "frames=9");

        foreach (var plot in new[] { "rate", "differences", "convergence" })
        {
            var svg = File.ReadAllText(folder[$"s/plots/{plot}.svg"]);
            Assert.Contains(ThirdColour, svg, StringComparison.Ordinal);
            Assert.Equal(plot == "rate", svg.Contains(SecondColour, StringComparison.Ordinal));
        }
    }

    [Theory]
    [InlineData("gain", "--compare uniform")]
    [InlineData("goodput", "payload.mode=coded")]
    public void A_plot_with_nothing_to_show_says_what_it_needs(string column, string remedy)
    {
        var sweep = Sweep("s", "--plot", column, "--set", "frames=3");

        Assert.Matches($"warning: sweep.svg has nothing to plot.*{remedy}", sweep.Error);
    }

    [Fact]
    public void More_seeds_keep_the_finished_points_and_give_the_plot_of_one_sweep()
    {
        string[] grid = ["--vary", "user.snr_db=-5,0", "--set", "frames=6", "--seeds"];
        Sweep("grown", [.. grid, "2"]);
        var before = File.ReadAllLines(folder["grown/sweep.csv"]);

        var grown = Sweep("grown", [.. grid, "3"]);
        Sweep("whole", [.. grid, "3"]);

        Assert.Contains("2 of 6 points to run", grown.Error, StringComparison.Ordinal);
        Assert.Equal(before, File.ReadAllLines(folder["grown/sweep.csv"])[..5]);
        Assert.Equal(File.ReadAllText(folder["whole/plots/rate.csv"]), File.ReadAllText(folder["grown/plots/rate.csv"]));
        Assert.Equal(2, Tool.Run(["sweep", Quickstart, "--out", folder["grown"], .. grid, "2"]).ExitCode);
        Assert.Equal(2, Tool.Run("sweep", "--merge", folder["grown"], folder["whole"], "--out", folder["both"]).ExitCode);
    }

    [Fact]
    public void A_profile_holds_for_every_seed_while_the_channels_vary()
    {
        string[] lime = ["--set", "emulator.profile=limesdr", "--set", $"calibration.profile={folder["profile.json"]}"];
        Tool.Run(["calibrate", Quickstart, "--only", "dc", "--out", folder["calibration"], .. lime]).Succeeded();

        Sweep("s", ["--seeds", "3", "--set", "frames=3", .. lime]);

        JsonNode[] runs = [.. Enumerable.Range(0, 3).Select(point => JsonNode.Parse(File.ReadAllText(folder[$"s/runs/{point:D5}/summary.json"]))!)];
        Assert.All(runs, run => Assert.Equal(4, (int)run["calibration"]!["entries"]!));
        Assert.Equal(3, runs.Select(run => (double)run["capacity"]!).Distinct().Count());
    }

    public void Dispose() => folder.Dispose();

    private CommandResult Sweep(string name, params string[] args) => Tool.Run(["sweep", Quickstart, "--out", folder[name], .. args]).Succeeded();

    private Dictionary<string, string>[] Rows(string file)
    {
        string[][] lines = [.. File.ReadLines(folder[file]).Select(line => line.Split(','))];
        return [.. lines.Skip(1).Select(cells => lines[0].Zip(cells).ToDictionary())];
    }

    private double[] Frames(string sweep, int point, string column) =>
        [.. Rows($"{sweep}/runs/{point:D5}/frames.csv").Select(row => double.Parse(row[column], CultureInfo.InvariantCulture))];

    private double[] Plotted(string file, string curve) =>
    [
        .. File.ReadLines(folder[file])
            .Where(line => line.StartsWith(curve + ",", StringComparison.Ordinal))
            .Select(line => double.Parse(line.Split(',')[^3], CultureInfo.InvariantCulture)),
    ];
}
