using System.IO.Compression;
using PureHDF.Filters;

namespace Testbed.Captures.Arrays;

/// <summary>HDF5's gzip filter, which here refuses a chunk that inflates past its stated size. PureHDF's own has no bound.</summary>
internal sealed class BoundedDeflateFilter : IH5Filter
{
    // Filters that ran before this one may have added a header or a checksum.
    private const int SlackBytes = 1024;

    private readonly DeflateFilter plain = new();

    public ushort FilterId => plain.FilterId;

    public string Name => plain.Name;

    public Memory<byte> Filter(FilterInfo info)
    {
        if (!info.Flags.HasFlag(H5FilterFlags.Decompress))
        {
            return plain.Filter(info);
        }

        using var inflater = new ZLibStream(new MemoryStream(info.Buffer.ToArray()), CompressionMode.Decompress);
        var chunk = new byte[info.ChunkSize + SlackBytes];
        var count = inflater.ReadAtLeast(chunk, chunk.Length, throwOnEndOfStream: false);
        if (count == chunk.Length)
        {
            throw new InvalidDataException($"A chunk expands past its stated {info.ChunkSize} bytes.");
        }

        return chunk.AsMemory(0, count);
    }

    public uint[] GetParameters(uint[] chunkDimensions, uint typeSize, Dictionary<string, object>? options) =>
        plain.GetParameters(chunkDimensions, typeSize, options);
}
