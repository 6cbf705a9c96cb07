using System.Collections.Concurrent;
using System.Net;
using System.Net.Sockets;

namespace Testbed.Reports.Live;

/// <summary>
/// Serves the live page on 127.0.0.1: GET / is the page, and GET /events its updates. Nothing else is answered, and no
/// file is served.
/// </summary>
internal sealed class LiveServer : IDisposable
{
    private const int MaxConnections = 32;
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

    /// <summary>The status with which a request is refused; null for one that is served.</summary>
    private static string? Refusal(string[] head) => head.FirstOrDefault("").Split(' ') switch
    {
        not [_, _, _] => "400 Bad Request",
        _ when !Http.NamesLocalHost(head) => "403 Forbidden",
        [not "GET", ..] => "405 Method Not Allowed",
        _ when PathOf(head) is not ("/" or "/events") => "404 Not Found",
        _ => null,
    };

    private static string PathOf(string[] head) => head[0].Split(' ')[1].Split('?')[0];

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
            var head = await Http.ReadHead(client.GetStream(), timeout.Token);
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

        try
        {
            if (Refusal(head) is { } refusal)
            {
                await Http.Reply(stream, refusal, "text/plain", refusal, timeout.Token);
                return;
            }

            if (PathOf(head) == "/")
            {
                await Http.Reply(stream, "200 OK", "text/html", (await Next()).Document, timeout.Token);
                return;
            }

            // A slow browser skips the drawings that it misses, so nothing queues up for it.
            await Http.Reply(stream, "200 OK", "text/event-stream", "", timeout.Token);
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
