using System.Numerics;
using System.Security.Cryptography;
using System.Text;
using System.Text.Json.Nodes;
using System.Xml.Linq;
using Testbed.Captures.Npy;
using Testbed.Reporting;
using Testbed.Reports.Plotting;
using Testbed.Reports.Reading;
using Testbed.Reports.Runs;

namespace Testbed.Cli.Tests.Reports;

public sealed class ReportTests(SampleRun sample) : IClassFixture<SampleRun>, IDisposable
{
    private readonly TempFolder folder = new();

    [Theory]
    [InlineData("rate", "Sum rate (bit/s/Hz)", "Capacity", "Uniform power", "simulated radios, scored on the true channel")]
    [InlineData("user_rates", "Rate (bit/s/Hz)", "Time (s)", "<script>", "=1+1", "a^{2}, \"b\" & c_{1}")]
    [InlineData("eigenvalues", "λ1", "λ2", "<script>")]
    [InlineData("channel", "|h|² over noise (dB)")]
    [InlineData("spectrum", "Offset from the carrier (kHz)", "Power per bin (dBFS)")]
    [InlineData("carrier_offset", "Carrier offset (Hz)")]
    [InlineData("delay", "Change of delay (samples)")]
    [InlineData("faults", "dropped: user unheard", "=1+1")]
    public void A_run_leaves_each_plot_as_an_SVG_with_units_and_names_as_text(string plot, params string[] texts)
    {
        var svg = XElement.Load(Path.Combine(sample.Folder, "plots", $"{plot}.svg"));

        Assert.Subset(svg.Descendants(svg.Name.Namespace + "text").Select(text => text.Value.Replace("\u2060", "", StringComparison.Ordinal)).ToHashSet(), texts.ToHashSet());
    }

    [Fact]
    public void The_plots_hold_the_runs_own_numbers()
    {
        using var run = RunFiles.Read(sample.Folder);
        var charts = RunReport.Create(run).Figures.ToDictionary(figure => figure.Name, figure => figure.Chart);
        string[][] rows = [.. File.ReadLines(Path.Combine(sample.Folder, "frames.csv")).Select(line => line.Split(','))];
        IEnumerable<double> Column(string name) => rows.Skip(1).Select(row => double.TryParse(row[Array.IndexOf(rows[0], name)], out var value) ? value : double.NaN);

        Assert.Equal(Column("time_s").Zip(Column("capacity")), charts["rate"].Curves.Single(curve => curve.Label == "Capacity").Points.Select(point => (point.X, point.Y)));
        Assert.Equal(Column("user1_cfo_hz"), charts["carrier_offset"].Curves[1].Points.Select(point => point.Y));
        JsonNode Stored(string file) => JsonNode.Parse(File.ReadAllText(Path.Combine(sample.Folder, file)))!;
        Assert.Equal((double)Stored("signals.json")["link_snr_db"]![3]![1]!, charts["channel"].Map!.Rows[3][1], 1e-9);
        Assert.Equal(File.ReadLines(Path.Combine(sample.Folder, "events.csv")).Count() - 1, charts["faults"].Curves.Sum(curve => curve.Points.Count));
        foreach (var (index, user) in Stored("summary.json")["users"]!.AsArray().Index())
        {
            // A 2×2 Hermitian matrix of trace 1 has the eigenvalues ½ ± √(¼ − det).
            double Entry(string part, int row, int column) => (double)user!["covariance"]![0]![part]![row]![column]!;
            var determinant = (Entry("re", 0, 0) * Entry("re", 1, 1)) - Math.Pow(Entry("re", 0, 1), 2) - Math.Pow(Entry("im", 0, 1), 2);
            Assert.Equal(0.5 + Math.Sqrt(0.25 - determinant), charts["eigenvalues"].Curves[0].Points[index].Y, 1e-9);
        }
    }

    [Fact]
    public void A_copy_saved_as_UTF_16_with_CRLF_and_a_torn_last_row_gives_the_same_page()
    {
        var frames = Path.Combine(sample.CopyTo(folder["copy"]), "frames.csv");
        File.WriteAllText(frames, File.ReadAllText(frames).ReplaceLineEndings("\r\n") + File.ReadLines(frames).Last()[..^5], Encoding.Unicode);

        Assert.Equal(File.ReadAllText(Path.Combine(sample.Folder, "report.html")), Report(folder["copy"]));
    }

    [Fact]
    public void A_killed_run_is_shown_from_its_checkpoint_or_its_rows_and_never_as_completed()
    {
        var killed = sample.CopyTo(folder["killed"], "summary.json", "signals.json");
        File.AppendAllText(Path.Combine(killed, "frames.csv"), "60,0.5,used,oops\n" + new string('\0', 300_000));
        var fromRows = Report(killed);
        var progress = JsonNode.Parse(File.ReadAllText(Path.Combine(sample.Folder, "summary.json")))!;
        (progress["status"], progress["rate"], progress["signals"]) = ("running", 4.321, JsonNode.Parse(File.ReadAllText(Path.Combine(sample.Folder, "signals.json"))));
        folder.Write("killed/progress.json", progress.ToJsonString());

        Has(fromRows, ">unfinished<", "no scores", "id=\"rate\"", "scored on the true channel", "1 of frames.csv");
        Has(Report(killed), ">unfinished<", "4.321", "as of the last checkpoint", "id=\"spectrum\"", "id=\"eigenvalues\"");
    }

    [Theory]
    [InlineData("0.1,'=1+1,user_lost", "lost")]
    [InlineData("0.1,'=1+1,user_lost\n0.2,'=1+1,user_reacquired", "recent faults")]
    [InlineData("-9,'=1+1,late_burst", "recovered")]
    [InlineData("0.1,rx0,overflow", "no faults")]
    public void A_running_radios_health_follows_its_events(string events, string health)
    {
        File.WriteAllText(Path.Combine(sample.CopyTo(folder["run"], "summary.json"), "events.csv"), $"time_s,node,event\n{events}\n");

        using var run = RunFiles.Read(folder["run"], running: true);

        Assert.Matches($@">=1\+1</td>\s<td[^>]*><span[^>]*>{health}<", RadioHealth.Table(run).Markup);
    }

    [Fact]
    public void A_run_that_fails_before_its_first_frame_has_a_report_with_the_cause()
    {
        var run = Tool.Run("run", sample.Experiment, "--set", "user.0.snr_db=-60", "--out", folder["run"]);

        Assert.Equal(1, run.ExitCode);
        Has(File.ReadAllText(folder["run/report.html"]), ">failed<", "&quot;&lt;script&gt;&quot; cannot be heard", ">no frames<");
        Assert.False(Directory.Exists(folder["run/plots"]));
    }

    [Fact]
    public void A_comparison_tells_input_files_of_one_name_apart()
    {
        string RunOn(string name, double gain)
        {
            NpyWriter.Write(folder["h.npy"], [4, 6], [.. Enumerable.Range(0, 24).Select(entry => new Complex(gain, entry % 5))]);
            string[] settings = ["--set=frames=4", "--set=emulator.channel=file", $"--set=emulator.channel_file={folder["h.npy"]}"];
            Tool.Run(["run", sample.Experiment, "--out", folder[name], .. settings]).Succeeded();
            return Convert.ToHexStringLower(SHA256.HashData(File.ReadAllBytes(folder["h.npy"])))[..12];
        }

        string[] hashes = [RunOn("first", 1), RunOn("second", 2)];

        Has(Report(folder["first"], folder["second"], "--out", folder["both"]), [">emulator.channel_file</td>", .. hashes]);
    }

    [Fact]
    public void Warnings_stand_above_the_results_alone_and_in_a_comparison_which_has_the_goodput_too()
    {
        var summary = JsonNode.Parse(File.ReadAllText(Path.Combine(sample.CopyTo(folder["warned"]), "summary.json")))!;
        summary["warnings"] = new JsonArray("<b>first", "second", "third", "fourth");
        summary["goodput"] = 1.234;
        folder.Write("warned/summary.json", summary.ToJsonString());
        static string Before(string page, string mark) => page[..page.IndexOf(mark, StringComparison.Ordinal)];

        var alone = Report(folder["warned"]);
        var both = Report(folder["warned"], sample.Folder, "--out", folder["both"]);

        Has(Before(alone, "</header>"), ">4 warnings<");
        Has(Before(alone, "class=\"tiles\""), ">&lt;b&gt;first<", "href=\"#warnings\"");
        Has(alone, "id=\"warnings\"", "<li>fourth</li>");
        Has(Before(both, "<table>"), ">warned: &lt;b&gt;first<");
        Has(both, "<li>warned: fourth</li>", "data-heading=\"Goodput\">1.234<");
    }

    [Fact]
    public void A_replay_with_another_learner_says_so_alone_and_in_a_comparison()
    {
        Tool.Run("replay", sample.Folder, "--set", "learner.algorithm=iwf", "--out", folder["replay"]).Succeeded();

        var comparison = Report(sample.Folder, folder["replay"], "--out", folder["both"]);

        Has(File.ReadAllText(folder["replay/report.html"]), "scored on the estimated channel", "never on the air");
        Has(File.ReadAllText(folder["replay/plots/rate.svg"]), "another learner on measured channels");
        Has(comparison, "not of one kind", "replay (on measured channels)", ">learner.algorithm</td>");
        Assert.Matches(">learner.algorithm</td>\n<td[^>]*>mxl</td>\n<td[^>]*>iwf</td>", comparison);
        Assert.DoesNotContain(">frames</td>", comparison, StringComparison.Ordinal);
        Assert.Equal(2, Tool.Run("report", sample.Folder, folder["replay"], "--out", folder["both"]).ExitCode);
    }

    [Theory]
    [InlineData("run.json")]
    [InlineData("summary.json")]
    [InlineData("signals.json")]
    public void A_newer_format_is_refused_by_name(string file)
    {
        File.WriteAllText(Path.Combine(sample.CopyTo(folder["copy"]), file), """{"format": 2}""");

        var report = Tool.Run("report", folder["copy"]);

        Assert.Equal(2, report.ExitCode);
        Has(report.Error, $"{file} has format 2, newer");
    }

    [Fact]
    public void A_report_that_cannot_be_written_after_a_run_is_only_a_warning()
    {
        Directory.CreateDirectory(Path.Combine(sample.CopyTo(folder["copy"]), "report.html"));
        using var error = new StringWriter();

        using var log = new Terminal(TextWriter.Null, error).CreateLog();
        FolderReport.TryWrite(folder["copy"], log);

        Assert.StartsWith("warning: the results are saved", error.ToString(), StringComparison.Ordinal);
        Assert.Equal(1, Tool.Run("report", folder["copy"]).ExitCode);
    }

    [Theory]
    [InlineData(1, 1_000_000)]
    [InlineData(50, 10_000)]
    public void A_long_run_gives_a_small_page_that_keeps_its_extremes(int users, int frames)
    {
        folder.Write("run.json", $$"""{"format": 1, "users": [{{string.Join(',', Enumerable.Repeat("{}", users))}}]}""");
        var random = new Random(1);
        string Row(int frame) => $"{frame},used,{frame switch { 1234 => 99, 7777 => -99, _ => random.Next(10) }}{string.Concat(Enumerable.Range(0, users).Select(_ => $",{random.Next(10)}"))}";
        File.WriteAllLines(folder["frames.csv"], Enumerable.Range(0, frames).Select(Row).Prepend($"time_s,status,rate,{string.Join(',', Enumerable.Range(0, users).Select(user => $"user{user}_rate"))}"));
        File.WriteAllLines(folder["events.csv"], Enumerable.Range(0, frames / 10).Select(index => $"{10 * index},user{index % users},late_burst").Prepend("time_s,node,event"));

        using var run = RunFiles.Read(folder.Path);
        var page = RunReport.Create(run);

        Assert.Equal((frames, frames / 10), (run.Frames.Used, run.Events.Tracks.Sum(track => track.Count)));
        Assert.Subset(page.Figures[0].Chart.Curves.Single().Points.ToHashSet(), new HashSet<CurvePoint> { new(1234, 99), new(7777, -99) });
        Assert.InRange(page.ToHtml().Length, 1, 500_000);
    }

    [Theory]
    [InlineData(0.0)]
    [InlineData(1e-16)]
    [InlineData(1e300)]
    [InlineData(double.NaN)]
    public void A_lone_or_extreme_point_is_drawn_without_failing(double value)
    {
        var svg = new Chart("t", new("x"), new("y"), [new("c", [new(1, value), new(2, double.NaN), new(3, -value)], CurveStyle.Trace)]).ToSvg();

        Assert.Equal(double.IsFinite(value), svg.Contains("<ellipse", StringComparison.Ordinal));
        Assert.DoesNotContain("Exception", svg, StringComparison.OrdinalIgnoreCase);
    }

    public void Dispose() => folder.Dispose();

    private static void Has(string text, params string[] parts) => Assert.All(parts, part => Assert.Contains(part, text, StringComparison.Ordinal));

    private static string Report(params string[] args) => File.ReadAllText((string)Tool.Run(["report", .. args, "--json"]).Succeeded().Json["report"]!);
}
