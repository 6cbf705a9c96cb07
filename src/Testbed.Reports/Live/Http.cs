using System.Text;

namespace Testbed.Reports.Live;

/// <summary>As much of HTTP/1.1 as the live page needs: one request and one reply on each connection.</summary>
internal static class Http
{
    private const int MaxRequestBytes = 32 << 10;
    private const string HostHeader = "host:";

    /// <summary>The request's line and headers; empty if they do not end.</summary>
    public static async Task<string[]> ReadHead(Stream stream, CancellationToken cancel)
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

    /// <summary>
    /// A foreign name in Host means that a web page has pointed its own name at this machine. Any port will do, for SSH
    /// tunnels.
    /// </summary>
    public static bool NamesLocalHost(string[] head)
    {
        if (Array.FindAll(head, line => line.StartsWith(HostHeader, StringComparison.OrdinalIgnoreCase)) is not [var host])
        {
            return false;
        }

        var nameAndPort = host[HostHeader.Length..].Trim().ToLowerInvariant().Split(':', 2);
        return nameAndPort[0] is "127.0.0.1" or "localhost" && nameAndPort.Skip(1).All(port => port.All(char.IsAsciiDigit));
    }

    public static ValueTask Reply(Stream stream, string status, string type, string body, CancellationToken cancel)
    {
        var length = type == "text/event-stream" ? "" : $"Content-Length: {Encoding.UTF8.GetByteCount(body)}\r\n";
        var head = $"HTTP/1.1 {status}\r\nContent-Type: {type}; charset=utf-8\r\n{length}Allow: GET\r\nCache-Control: no-store\r\n"
            + "X-Content-Type-Options: nosniff\r\nX-Frame-Options: DENY\r\nConnection: close\r\n\r\n";
        return stream.WriteAsync(Encoding.UTF8.GetBytes(head + body), cancel);
    }
}
