using System.Diagnostics;
using System.Net.WebSockets;
using System.Text;
using System.Text.Json.Nodes;

namespace Testbed.Cli.Tests.Reports;

/// <summary>Headless Chromium with one tab, driven through its DevTools protocol. It can resolve no name, so it reaches only this machine.</summary>
internal sealed class Browser : IDisposable
{
    private static readonly string[] Flags =
    [
        "--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking", "--disable-component-update", "--disable-sync",
        "--no-proxy-server", "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1", "--remote-debugging-port=0", "--window-size=1340,900",
    ];

    private readonly string program = NativeSoapy.Program("chromium");
    private readonly TempFolder profile = new();
    private readonly CancellationTokenSource patience = new(TimeSpan.FromMinutes(2));
    private readonly ClientWebSocket socket = new() { Options = { Proxy = null } };
    private readonly List<JsonNode> events = [];
    private readonly ChildProcess process;
    private readonly string? session;
    private int calls;

    public Browser()
    {
        // Chromium does not start as root with its sandbox on.
        string[] asRoot = Environment.IsPrivilegedProcess ? ["--no-sandbox"] : [];
        process = new(new ProcessStartInfo(program, [.. Flags, .. asRoot, $"--user-data-dir={profile.Path}", "about:blank"]));
        process.WaitForLines(profile["DevToolsActivePort"], 1);
        var address = File.ReadAllLines(profile["DevToolsActivePort"]);
        socket.ConnectAsync(new($"ws://127.0.0.1:{address[0]}{address[1]}"), patience.Token).Wait();
        var tab = Call("Target.createTarget", new() { ["url"] = "about:blank" });
        session = (string?)Call("Target.attachToTarget", new() { ["targetId"] = (string?)tab["targetId"], ["flatten"] = true })["sessionId"];
        Array.ForEach(["Network.enable", "Log.enable", "Runtime.enable"], method => Call(method, []));
    }

    /// <summary>Every address that the pages have asked for, but for data held in the page itself.</summary>
    public IEnumerable<string> Requests => Events("Network.requestWillBeSent").Select(sent => (string)sent["request"]!["url"]!).Where(url => !url.StartsWith("data:", StringComparison.Ordinal));

    /// <summary>Script errors, blocked content and malformed SVG.</summary>
    public IEnumerable<string> Complaints => Events("Log.entryAdded").Concat(Events("Runtime.exceptionThrown")).Select(complaint => complaint.ToJsonString());

    public void Open(string url)
    {
        Call("Page.navigate", new() { ["url"] = url });
        WaitFor($"location.href === {JsonValue.Create(url).ToJsonString()} && document.readyState === 'complete'");
    }

    public JsonNode? Evaluate(string script) => Call("Runtime.evaluate", new() { ["expression"] = script, ["returnByValue"] = true })["result"]!["value"];

    public void WaitFor(string condition)
    {
        while ((bool?)Evaluate($"Boolean({condition})") != true)
        {
            Assert.False(patience.Token.WaitHandle.WaitOne(100), $"The page never reached: {condition}");
        }
    }

    public void Dispose()
    {
        using (profile)
        using (process)
        using (patience)
        using (socket)
        {
            Send("Browser.close", []);
            process.Finish();
        }
    }

    private IEnumerable<JsonNode> Events(string method) => events.Where(item => (string?)item["method"] == method).Select(item => item["params"]!);

    private void Send(string method, JsonObject parameters)
    {
        var call = new JsonObject { ["id"] = ++calls, ["method"] = method, ["params"] = parameters };
        if (session is not null)
        {
            call["sessionId"] = session;
        }

        socket.SendAsync(new ArraySegment<byte>(Encoding.UTF8.GetBytes(call.ToJsonString())), WebSocketMessageType.Text, true, CancellationToken.None).Wait();
    }

    private JsonNode Call(string method, JsonObject parameters)
    {
        Send(method, parameters);
        var block = new byte[1 << 16];
        while (true)
        {
            using var bytes = new MemoryStream();
            for (WebSocketReceiveResult? part = null; part is not { EndOfMessage: true };)
            {
                part = socket.ReceiveAsync(new ArraySegment<byte>(block), patience.Token).Result;
                bytes.Write(block, 0, part.Count);
            }

            var message = JsonNode.Parse(bytes.ToArray())!;
            if ((int?)message["id"] == calls)
            {
                // A call that meets a navigation has no result.
                return message["result"] ?? new JsonObject { ["result"] = new JsonObject() };
            }

            events.Add(message);
        }
    }
}
