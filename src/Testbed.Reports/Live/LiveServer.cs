using System.Collections.Concurrent;
using System.Net;
using System.Net.Sockets;
using System.Text;

namespace Testbed.Reports.Live;

/// <summary>
/// Serves the live page on 127.0.0.1: GET / is the page, and GET /events its updates. Nothing else is answered, and no
/// file is served.
/// </summary>
internal sealed class LiveServer : IDisposable
{
    private const int MaxConnections = 32;
    private const int MaxRequestBytes = 32 << 10;
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(15);
    private readonly TcpListener listener;
    private readonly LiveFeed feed;
    private readonly CancellationTokenSource closing = new();
    private readonly ConcurrentDictionary<TcpClient, Task> answers = new();
    private readonly Task accepting;

    /// <summary>Port 0 takes a free one.</summary>
    public LiveServer(LiveFeed feed, int port)
    {
        this.feed = feed;
        listener = new(IPAddress.Loopback, port);
        try
        {
            listener.Start();
        }
        catch (SocketException error)
        {
            listener.Dispose();
            throw new InputException(
                $"The live page cannot use port {port} of 127.0.0.1: {error.Message}. "
                + "Choose another --live-port, or leave it out to take a free one.",
                error);
        }

        Url = $"http://127.0.0.1:{((IPEndPoint)listener.LocalEndpoint).Port}/";
        accepting = Accept();
    }

    public string Url { get; }

    /// <summary>Ends the feed, and gives the browsers that are attached this long to take the final state.</summary>
    public void Finish(TimeSpan grace)
    {
        feed.End();
        Task.WaitAll([.. answers.Values], grace);
    }

    public void Dispose()
    {
        closing.Cancel();
        accepting.Wait();
        listener.Dispose();
        closing.Dispose();
    }

    /// <summary>
    /// A foreign name in Host means that a web page has pointed its own name at this machine. Any port will do, for SSH
    /// tunnels.
    /// </summary>
    private static bool IsLocal(string[] head) =>
        head.Where(line => line.StartsWith("host:", StringComparison.OrdinalIgnoreCase))
            .Select(line => line[5..].Trim().ToLowerInvariant().Split(':'))
            .ToArray()
            is [["127.0.0.1" or "localhost", .. var port]] && (port is [] || (port is [var digits] && digits.All(char.IsAsciiDigit)));

    private static ValueTask Reply(Stream stream, string status, string type, string body, CancellationToken cancel)
    {
        var length = type == "text/event-stream" ? "" : $"Content-Length: {Encoding.UTF8.GetByteCount(body)}\r\n";
        var head = $"HTTP/1.1 {status}\r\nContent-Type: {type}; charset=utf-8\r\n{length}Allow: GET\r\nCache-Control: no-store\r\n"
            + "X-Content-Type-Options: nosniff\r\nX-Frame-Options: DENY\r\nConnection: close\r\n\r\n";
        return stream.WriteAsync(Encoding.UTF8.GetBytes(head + body), cancel);
    }

    /// <summary>The request's line and headers; empty if they do not end.</summary>
    private static async Task<string[]> ReadHead(Stream stream, CancellationToken cancel)
    {
        var bytes = new byte[MaxRequestBytes];
        for (int held = 0, count; held < bytes.Length && (count = await stream.ReadAsync(bytes.AsMemory(held), cancel)) > 0;)
        {
            held += count;
            if (bytes.AsSpan(0, held).IndexOf("\r\n\r\n"u8) is var end and >= 0)
            {
                return Encoding.Latin1.GetString(bytes, 0, end).Split("\r\n");
            }
        }

        return [];
    }

    private async Task Accept()
    {
        var connections = new List<Task>();
        while (!closing.IsCancellationRequested)
        {
            try
            {
                var client = await listener.AcceptTcpClientAsync(closing.Token).ConfigureAwait(false);
                connections.RemoveAll(connection => connection.IsCompleted);
                if (connections.Count < MaxConnections)
                {
                    connections.Add(Task.Run(() => Serve(client)));
                }
                else
                {
                    client.Dispose();
                }
            }
            catch (Exception error) when (error is OperationCanceledException or SocketException)
            {
                // The server is closing, or a client gave up before it was accepted.
            }
        }

        await Task.WhenAll(connections).ConfigureAwait(false);
    }

    private async Task Serve(TcpClient client)
    {
        using var timeout = CancellationTokenSource.CreateLinkedTokenSource(closing.Token);
        try
        {
            timeout.CancelAfter(Patience);
            var head = await ReadHead(client.GetStream(), timeout.Token);
            await (answers[client] = Answer(client.GetStream(), head, timeout));
        }
        catch (Exception error) when (error is IOException or OperationCanceledException or InvalidOperationException)
        {
            // The browser has gone, or never asked for anything.
        }
        finally
        {
            answers.TryRemove(client, out _);
            client.Dispose();
        }
    }

    private async Task Answer(Stream stream, string[] head, CancellationTokenSource timeout)
    {
        // The browser is timed only while it is being written to.
        async Task<Snapshot> Next()
        {
            timeout.CancelAfter(Timeout.InfiniteTimeSpan);
            var snapshot = await feed.Next().WaitAsync(timeout.Token);
            timeout.CancelAfter(Patience);
            return snapshot;
        }

        var request = head.FirstOrDefault("").Split(' ');
        var refusal = request.Length != 3 ? "400 Bad Request"
            : !IsLocal(head) ? "403 Forbidden"
            : request[0] != "GET" ? "405 Method Not Allowed"
            : request[1].Split('?')[0] is not ("/" or "/events") ? "404 Not Found" : null;
        try
        {
            if (refusal is not null || request[1].Split('?')[0] == "/")
            {
                await Reply(
                    stream,
                    refusal ?? "200 OK",
                    refusal is null ? "text/html" : "text/plain",
                    refusal ?? (await Next()).Document,
                    timeout.Token);
                return;
            }

            // A slow browser skips the drawings that it misses, so nothing queues up for it.
            await Reply(stream, "200 OK", "text/event-stream", "", timeout.Token);
            for (Snapshot? sent = null; sent is not { IsFinal: true };)
            {
                sent = await Next();
                await stream.WriteAsync(sent.Event, timeout.Token);
            }
        }
        catch (Exception error) when (error is IOException or OperationCanceledException)
        {
            // The browser has gone or stalled. It reconnects by itself if it can.
        }
    }
}
