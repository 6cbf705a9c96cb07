using Testbed.Modem.Framing;

namespace Testbed.Modem.Files;

/// <summary>
/// Deals one user's file out to its blocks, lowest offsets first, and takes back what was lost to send it again.
/// Blocks change their size from frame to frame, so it counts in bytes. Two threads may share it.
/// </summary>
internal sealed class FileSender(int user, byte[] content)
{
    private readonly ByteRanges waiting = new(content.Length);
    private readonly Lock gate = new();

    /// <summary>Puts waiting bytes into the user's blocks, as far as either lasts, and lists them in the grant.</summary>
    public void Fill(Grant grant, Span<byte> frameBytes)
    {
        lock (gate)
        {
            foreach (var stream in grant.Streams)
            {
                for (var block = 0; stream.User == user && block < stream.Blocks; block++)
                {
                    FillBlock(grant, stream, block, frameBytes);
                }
            }
        }
    }

    public void SendAgain(FilePiece piece)
    {
        lock (gate)
        {
            waiting.Add(piece.FileOffset, piece.FileOffset + piece.Length);
        }
    }

    private void FillBlock(Grant grant, StreamGrant stream, int block, Span<byte> frameBytes)
    {
        var position = stream.BlockStart(block);
        var end = position + stream.Format.Bytes;
        while (position < end && !waiting.IsEmpty)
        {
            var (start, length) = waiting.TakeFirst(end - position);
            content.AsSpan(start, length).CopyTo(frameBytes[position..]);
            grant.Pieces.Add(new(user, stream.FirstBlock + block, position, start, length));
            position += length;
        }
    }
}
