using System.Numerics.Tensors;
using Testbed.Hashing;

namespace Testbed.Captures.Reading;

/// <summary>Reads a dataset once from start to end in bounded memory, hashing it on the way if asked to.</summary>
internal sealed class DatasetReader : IDisposable
{
    private const int BlockBytes = 1 << 18;

    private readonly Dataset dataset;
    private readonly Stream stream;
    private readonly Checksum? hash;
    private readonly byte[] bytes = new byte[BlockBytes];
    private readonly float[] values;
    private long bytePosition;
    private long position;
    private int segment = -1;

    public DatasetReader(Dataset dataset, bool verifiesChecksum)
    {
        this.dataset = dataset;
        values = new float[BlockBytes * 8 / dataset.Type.Bits];
        hash = verifiesChecksum && dataset.Sha512 is not null ? Checksum.Sha512() : null;
        try
        {
            stream = dataset.File.Open();
        }
        catch (Exception error) when (CaptureFile.IsReadFailure(error))
        {
            throw dataset.File.Error($"the file cannot be read: {error.Message}", error);
        }
    }

    /// <summary>The type that the first samples look like, where that is not the dataset's.</summary>
    public SampleType? LikelierType { get; private set; }

    /// <summary>
    /// Fills the first <paramref name="count"/> samples of this dataset's channels, which start at
    /// <paramref name="firstChannel"/> in the buffer.
    /// </summary>
    public void Read(IqBuffer buffer, int firstChannel, int count)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThan(count, dataset.Samples - position);
        for (var done = 0; done < count;)
        {
            while (segment < 0 || position == dataset.EndOf(segment))
            {
                Skip(dataset.Segments[++segment].HeaderBytes);
            }

            var length = (int)Math.Min(Math.Min(count - done, BlockBytes / dataset.InstantBytes), dataset.EndOf(segment) - position);
            var block = Fill(length * dataset.InstantBytes);
            if (position == 0)
            {
                LikelierType = FloatCheck.Judge(dataset.Type, block)?.Type;
            }

            var decoded = values.AsSpan(0, length * dataset.Channels * dataset.Type.Components);
            SampleDecoder.Decode(dataset.Type, block, decoded);
            if (dataset.Gain != 1)
            {
                TensorPrimitives.Multiply(decoded, dataset.Gain, decoded);
            }

            for (var channel = 0; channel < dataset.Channels; channel++)
            {
                SampleDecoder.Deinterleave(
                    decoded, dataset.Type.IsComplex, channel, dataset.Channels, buffer[firstChannel + channel].Slice(done, length));
            }

            done += length;
            position += length;
        }
    }

    /// <summary>Hashes the rest of the file, and refuses it if the checksum differs.</summary>
    public void Finish(CancellationToken cancellation)
    {
        if (hash is null)
        {
            return;
        }

        while (bytePosition < dataset.File.Length)
        {
            cancellation.ThrowIfCancellationRequested();
            Fill((int)Math.Min(BlockBytes, dataset.File.Length - bytePosition));
        }

        if (!hash.ToHex().Equals(dataset.Sha512, StringComparison.OrdinalIgnoreCase))
        {
            var cause = dataset.Truncation is { } why
                ? $"The file is truncated: {why}"
                : "The file was changed, damaged or truncated after it was recorded";
            throw dataset.File.Error(
                $"checksum mismatch: the data does not have the core:sha512 of its metadata. {cause}. "
                + "Copy it again; testbed inspect --no-checksum reads it as it is.");
        }
    }

    public void Dispose()
    {
        stream.Dispose();
        hash?.Dispose();
    }

    private void Skip(long count)
    {
        if (hash is null && stream.CanSeek)
        {
            stream.Position += count;
            bytePosition += count;
            return;
        }

        for (; count > 0; count -= BlockBytes)
        {
            Fill((int)Math.Min(count, BlockBytes));
        }
    }

    private Span<byte> Fill(int count)
    {
        var block = bytes.AsSpan(0, count);
        try
        {
            stream.ReadExactly(block);
        }
        catch (EndOfStreamException error)
        {
            throw dataset.File.Error(
                $"the data is truncated: it ends before its stated {dataset.File.Length} bytes. Copy it again.", error);
        }
        catch (Exception error) when (CaptureFile.IsReadFailure(error))
        {
            throw dataset.File.Error($"the file cannot be read after byte {bytePosition}: {error.Message}", error);
        }

        hash?.Append(block);
        bytePosition += count;
        return block;
    }
}
