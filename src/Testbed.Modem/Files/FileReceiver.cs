using Testbed.Modem.Framing;

namespace Testbed.Modem.Files;

/// <summary>Puts one user's file together from the blocks that passed their CRC.</summary>
internal sealed class FileReceiver(int length)
{
    private readonly byte[] content = new byte[length];

    /// <summary>The file so far, with zeros for what is missing.</summary>
    public ReadOnlySpan<byte> Content => content;

    public ByteRanges Missing { get; } = new(length);

    public void Add(FilePiece piece, ReadOnlySpan<byte> frameBytes)
    {
        frameBytes.Slice(piece.FrameOffset, piece.Length).CopyTo(content.AsSpan(piece.FileOffset));
        Missing.Remove(piece.FileOffset, piece.FileOffset + piece.Length);
    }
}
