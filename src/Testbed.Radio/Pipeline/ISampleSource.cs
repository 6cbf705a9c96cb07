namespace Testbed.Radio.Pipeline;

/// <summary>Multi-channel samples, fetched by time. Each read must start at or after the end of the one before.</summary>
internal interface ISampleSource
{
    /// <summary>Waits for samples [start, start + count) and puts them at the start of the buffer. False if any were lost.</summary>
    bool Read(long start, int count, IqBuffer target);
}
