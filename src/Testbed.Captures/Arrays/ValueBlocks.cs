namespace Testbed.Captures.Arrays;

/// <summary>Reads a run of equal items from a stream, a block at a time.</summary>
internal static class ValueBlocks
{
    private const int ItemsPerBlock = 4096;

    public static void Read(Stream stream, int count, int itemBytes, Action<int, ReadOnlySpan<byte>> take)
    {
        var block = new byte[ItemsPerBlock * itemBytes];
        for (var first = 0; first < count; first += ItemsPerBlock)
        {
            var items = Math.Min(ItemsPerBlock, count - first);
            stream.ReadExactly(block, 0, items * itemBytes);
            for (var item = 0; item < items; item++)
            {
                take(first + item, block.AsSpan(item * itemBytes, itemBytes));
            }
        }
    }
}
