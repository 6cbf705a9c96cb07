using System.Net.NetworkInformation;
using System.Net.Sockets;
using System.Text;
using Testbed.Reports.Live;

namespace Testbed.Cli.Tests.Reports;

public sealed class LiveServerTests : IDisposable
{
    private readonly TempFolder folder = new();
    private readonly LiveFeed feed = new();
    private readonly LiveServer server;

    public LiveServerTests()
    {
        folder.Write("run.json", """{"format": 1, "name": "watched"}""");
        feed.Watch(folder.Path);
        server = new(feed, 0);
    }

    private int Port => new Uri(server.Url).Port;

    [Theory]
    [InlineData("GET /", "Host: localhost:9000", "200")]
    [InlineData("GET /?a", "host: 127.0.0.1", "200")]
    [InlineData("GET /", "Host: other.example", "403")]
    [InlineData("GET /events", "Host: 127.0.0.1.other.example:80", "403")]
    [InlineData("GET /", "Accept: */*", "403")]
    [InlineData("POST /", "Host: 127.0.0.1", "405")]
    [InlineData("GET /run.json", "Host: 127.0.0.1", "404")]
    [InlineData("GET", "Host: 127.0.0.1", "400")]
    public void Only_a_local_GET_of_the_page_is_answered(string request, string header, string status)
    {
        using var answer = Ask(request, header);

        var text = answer.ReadToEnd();

        Assert.Equal((status, status == "200"), (text.Split(' ')[1], text.Contains("watched", StringComparison.Ordinal)));
    }

    [Fact]
    public void It_listens_on_loopback_alone() =>
        Assert.Equal([$"127.0.0.1:{Port}"], IPGlobalProperties.GetIPGlobalProperties().GetActiveTcpListeners().Where(listener => listener.Port == Port).Select(listener => listener.ToString()));

    [Fact]
    public void Silent_stalled_and_closed_browsers_do_not_keep_the_final_state_from_another()
    {
        using var silent = new TcpClient("127.0.0.1", Port);
        using var stalled = Ask("GET /events");
        Ask("GET /events").Dispose();
        using var watching = Ask("GET /events");
        while (!watching.ReadLine()!.Contains("watched: running", StringComparison.Ordinal))
        {
        }

        folder.Write("summary.json", """{"format": 1, "status": "completed"}""");
        server.Finish(TimeSpan.FromMinutes(1));

        Assert.Matches("watched: completed.*\"final\":true}\n\n$", watching.ReadToEnd());
    }

    [Fact]
    public void A_port_in_use_is_refused_before_the_run_starts()
    {
        var run = Tool.Run("run", Repository.File("examples/quickstart.toml"), "--live-port", $"{Port}", "--out", folder["run"]);

        Assert.Equal((2, false), (run.ExitCode, Directory.Exists(folder["run"])));
        Assert.Contains($"cannot use port {Port}", run.Error, StringComparison.Ordinal);
    }

    public void Dispose()
    {
        server.Dispose();
        feed.Dispose();
        folder.Dispose();
    }

    private StreamReader Ask(string request, string header = "Host: 127.0.0.1")
    {
        var stream = new TcpClient("127.0.0.1", Port) { ReceiveTimeout = 120_000 }.GetStream();
        stream.Write(Encoding.ASCII.GetBytes($"{request} HTTP/1.1\r\n{header}\r\n\r\n"));
        return new(stream);
    }
}
