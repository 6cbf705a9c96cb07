namespace Testbed.Captures.Tests.Recording;

/// <summary>A stream in which every sample says which channel and time it belongs to.</summary>
internal static class Ramp
{
    public const int Channels = 2;

    public static RecordingOptions Options { get; } = new(Channels, 1e6, 2.4e9) { Lossless = true, QueueBytes = 1 << 16 };

    public static Iq At(int channel, long time) => new((time % 1_000_003) / 1_000_003f, -0.1f * (channel + 1));

    public static void Write(this SigmfRecorder recorder, long time, int count)
    {
        var buffer = new IqBuffer(Channels, count + 3);
        for (var channel = 0; channel < Channels; channel++)
        {
            for (var i = 0; i < count; i++)
            {
                buffer[channel][i + 3] = At(channel, time + i);
            }
        }

        recorder.Write(buffer, 3, count, time);
    }

    /// <summary>Plays a recording to its end, checks every sample against its time, and returns the unbroken stretches.</summary>
    public static List<(long Start, long End)> Play(string path)
    {
        using var radio = new CaptureRadio(Capture.Open(path));
        radio.Configure(new(1e6) { Receive = new([0, 1], 2.4e9) });
        radio.Start();
        List<(long Start, long End)> stretches = [];
        var buffer = new IqBuffer(Channels, 777);
        try
        {
            while (true)
            {
                var (count, time) = radio.Receive(buffer, TimeSpan.Zero);
                for (var channel = 0; channel < Channels; channel++)
                {
                    Assert.True(buffer[channel][..count].SequenceEqual([.. Enumerable.Range(0, count).Select(i => At(channel, time + i))]), $"Wrong samples from time {time}.");
                }

                if (stretches is [.., var (start, end)] && end == time)
                {
                    stretches[^1] = (start, time + count);
                }
                else
                {
                    stretches.Add((time, time + count));
                }
            }
        }
        catch (EndOfCaptureException end)
        {
            Assert.Equal(stretches[^1].End, end.EndTime);
            return stretches;
        }
    }
}
