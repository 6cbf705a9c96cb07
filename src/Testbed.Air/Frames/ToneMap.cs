using Testbed.Mimo;

namespace Testbed.Air.Frames;

/// <summary>Cuts each subband into tones: runs of subcarriers over which the channel is taken as flat.</summary>
internal sealed class ToneMap
{
    private readonly int[] edges;

    /// <summary>A subband with fewer subcarriers than <paramref name="tonesPerSubband"/> gets one tone for each.</summary>
    public ToneMap(FramePlan plan, int tonesPerSubband)
    {
        List<int> starts = [0];
        List<Tone> tones = [];
        for (var subband = 0; subband < plan.Subbands; subband++)
        {
            var first = plan.FirstSubcarrier(subband);
            var width = plan.FirstSubcarrier(subband + 1) - plan.FirstSubcarrier(subband);
            var count = Math.Min(tonesPerSubband, width);
            for (var tone = 1; tone <= count; tone++)
            {
                starts.Add(first + (tone * width / count));
                tones.Add(new(subband, (double)(starts[^1] - starts[^2]) / plan.ActiveSubcarriers));
            }
        }

        edges = [.. starts];
        TonesPerSubband = tonesPerSubband;
        Layout = new(plan.ReceiveAntennas, plan.UserAntennas, tones);
    }

    public int TonesPerSubband { get; }

    public UplinkLayout Layout { get; }

    public int Count => edges.Length - 1;

    /// <summary>The tone's first active subcarrier.</summary>
    public int First(int tone) => edges[tone];

    public int Width(int tone) => edges[tone + 1] - edges[tone];
}
