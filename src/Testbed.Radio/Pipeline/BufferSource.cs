namespace Testbed.Radio.Pipeline;

/// <summary>Samples that are already in memory, with the first at time 0.</summary>
internal sealed class BufferSource(IqBuffer samples) : ISampleSource
{
    public bool Read(long start, int count, IqBuffer target)
    {
        for (var channel = 0; channel < samples.Channels; channel++)
        {
            samples[channel].Slice((int)start, count).CopyTo(target[channel]);
        }

        return true;
    }
}
