using System.Text.Json.Nodes;
using System.Text.RegularExpressions;

namespace Testbed.Cli.Tests.Reports;

public sealed class BrowserTests(SampleRun sample) : IClassFixture<SampleRun>, IDisposable
{
    private const string Text = "document.querySelector('main').innerText";
    private const string FramesShown = "document.querySelector('progress')?.value";
    private readonly TempFolder folder = new();

    [Fact]
    public void The_report_shows_its_plots_loads_nothing_and_keeps_names_as_text()
    {
        using var browser = new Browser();
        var url = new Uri(Path.Combine(sample.Folder, "report.html")).AbsoluteUri;

        browser.Open(url);

        Assert.Equal(10, (int)browser.Evaluate("[...document.querySelectorAll('figure svg')].filter(svg => svg.getBoundingClientRect().height > 300).length")!);
        Assert.Equal(SampleRun.Name, (string?)browser.Evaluate("document.querySelector('h1').textContent"));
        Assert.Equal(0, (int)browser.Evaluate("document.querySelectorAll('script, img').length")!);
        Assert.All(SampleRun.Users, user => Assert.Contains(user, (string?)browser.Evaluate("document.querySelector('table').innerText"), StringComparison.Ordinal));
        Assert.Equal("", (string?)browser.Evaluate("""
            [...document.querySelectorAll('svg text')].filter(text => {
              const [inner, outer] = [text.getBoundingClientRect(), text.ownerSVGElement.getBoundingClientRect()];
              return inner.left < outer.left || inner.right > outer.right || inner.top < outer.top || inner.bottom > outer.bottom;
            }).map(text => text.textContent).join()
            """));
        Assert.Equal([url], browser.Requests);
        Assert.Empty(browser.Complaints);
    }

    [Fact]
    public async Task The_live_page_follows_a_run_and_ends_on_its_final_state()
    {
        using var browser = new Browser();
        using var interrupt = new CancellationTokenSource();
        using var said = new StringWriter();
        var error = TextWriter.Synchronized(said);
        string[] args = ["run", sample.Experiment, "--live", "--out", folder["run"], "--set", "frames=1000000"];
        var run = Task.Factory.StartNew(() => CommandLine.Run(args, new(TextWriter.Null, error), interrupt.Token), TaskCreationOptions.LongRunning);
        string Url()
        {
            lock (error)
            {
                return Regex.Match(said.ToString(), @"http://127\.0\.0\.1:\d+/").Value;
            }
        }

        try
        {
            SpinWait.SpinUntil(() => Url().Length > 0 || run.IsCompleted);
            Assert.False(run.IsCompleted, said.ToString());
            browser.Open(Url());
            browser.WaitFor($"document.querySelector('#eigenvalues svg') && /=1\\+1\\s+recent faults/.test({Text}) && /rx0\\s+no faults/.test({Text})");
            browser.WaitFor($"{FramesShown} > {browser.Evaluate(FramesShown)}");
        }
        finally
        {
            interrupt.Cancel();
        }

        Assert.Equal(130, await run);
        browser.WaitFor("document.querySelector('#link').textContent === 'the run has ended'");
        var summary = JsonNode.Parse(File.ReadAllText(folder["run/summary.json"]))!;
        Assert.Matches($@"(?s)interrupted.*Rate\s+{(double)summary["rate"]!:F3} .*Frames used\s+{summary["frames"]!["used"]} of", (string?)browser.Evaluate(Text));
        Assert.Equal([Url(), Url() + "events"], browser.Requests);
        Assert.Empty(browser.Complaints);
        Assert.Contains(">interrupted<", File.ReadAllText(folder["run/report.html"]), StringComparison.Ordinal);
    }

    public void Dispose() => folder.Dispose();
}
