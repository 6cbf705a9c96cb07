using Testbed.Air.Interference;
using Testbed.Radio.Pipeline;

namespace Testbed.Control.Room;

/// <summary>Feeds a stretch of the air to a meter.</summary>
internal static class AirListener
{
    public static long ChunksIn(double seconds, double sampleRateHz) => (long)Math.Ceiling(seconds * sampleRateHz / AirMeter.ChunkSamples);

    /// <summary>Chunks in which samples were lost are left out.</summary>
    public static void Listen(ISampleSource source, int channels, long start, long chunks, AirMeter meter)
    {
        var chunk = new IqBuffer(channels, AirMeter.ChunkSamples);
        for (long index = 0; index < chunks; index++)
        {
            if (source.Read(start + (index * AirMeter.ChunkSamples), AirMeter.ChunkSamples, chunk))
            {
                meter.Add(chunk);
            }
        }
    }
}
