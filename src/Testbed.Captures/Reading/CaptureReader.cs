namespace Testbed.Captures.Reading;

/// <summary>Reads all the datasets of a capture side by side.</summary>
internal sealed class CaptureReader : IDisposable
{
    private readonly Capture capture;
    private readonly List<DatasetReader> readers = [];

    public CaptureReader(Capture capture, bool verifiesChecksums)
    {
        this.capture = capture;
        try
        {
            foreach (var dataset in capture.Datasets)
            {
                readers.Add(new(dataset, verifiesChecksums));
            }
        }
        catch (InputException)
        {
            Dispose();
            throw;
        }
    }

    /// <summary>The samples per channel read so far.</summary>
    public long Position { get; private set; }

    /// <summary>The type that some dataset's samples look like, where that is not its own.</summary>
    public SampleType? LikelierType => readers.Select(reader => reader.LikelierType).FirstOrDefault(type => type is not null);

    /// <summary>Reads up to <paramref name="maxCount"/> samples per channel into the start of the buffer; none at the end.</summary>
    public int Read(IqBuffer buffer, long maxCount = long.MaxValue)
    {
        var count = (int)Math.Min(Math.Min(buffer.Length, maxCount), capture.Samples - Position);
        for (int i = 0, channel = 0; i < readers.Count; channel += capture.Datasets[i++].Channels)
        {
            readers[i].Read(buffer, channel, count);
        }

        Position += count;
        return count;
    }

    /// <summary>Verifies the checksums, wherever reading has got to.</summary>
    public void Finish(CancellationToken cancellation) => readers.ForEach(reader => reader.Finish(cancellation));

    public void Dispose() => readers.ForEach(reader => reader.Dispose());
}
