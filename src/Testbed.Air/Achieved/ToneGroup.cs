using System.Numerics;
using Testbed.Air.Frames;

namespace Testbed.Air.Achieved;

/// <summary>
/// As many tones as a vector has lanes. A row of samples holds each symbol's subcarriers in turn, with zeros where a tone
/// is narrower than the widest. Spare lanes repeat other tones, and have no weight.
/// </summary>
internal sealed class ToneGroup(FramePlan plan, FitTones tones)
{
    private const int Absent = -1;
    private readonly int[] subcarriers = new int[plan.ActiveSubcarriers * ComplexLanes.Count];
    private readonly float[] frequencies = new float[plan.ActiveSubcarriers * ComplexLanes.Count];
    private readonly float[] samples = new float[ComplexLanes.Count];
    private readonly float[] weights = new float[ComplexLanes.Count];

    /// <summary>Subcarriers in each symbol of a row.</summary>
    public int Width => tones.MaxWidth;

    public int RowLength => tones.Symbols.Length * Width;

    /// <summary>Each tone's samples.</summary>
    public Vector<float> Samples => new(samples);

    /// <summary>1 for a tone, and 0 for a spare lane.</summary>
    public Vector<float> Weights => new(weights);

    public void Select(int firstTone)
    {
        // A last group that is not full starts early, as neighbours are gathered fastest.
        var start = Math.Max(0, Math.Min(firstTone, tones.Count - ComplexLanes.Count));
        for (var lane = 0; lane < ComplexLanes.Count; lane++)
        {
            var tone = start + lane;
            var own = tones[Math.Min(tone, tones.Count - 1)];
            samples[lane] = own.Length * tones.Symbols.Length;
            weights[lane] = tone >= firstTone && tone < tones.Count ? 1 : 0;
            for (var place = 0; place < Width; place++)
            {
                var at = (place * ComplexLanes.Count) + lane;
                subcarriers[at] = place < own.Length ? own[place] : Absent;
                frequencies[at] = place < own.Length ? plan.Frequency(own[place]) : 0;
            }
        }
    }

    /// <summary>The frequency index of each tone's subcarrier at a place within it.</summary>
    public Vector<float> Frequency(int place) => new(frequencies, place * ComplexLanes.Count);

    /// <summary>Fills a row from the active subcarriers of every data symbol.</summary>
    public void Gather(ReadOnlySpan<Iq> source, Span<ComplexLanes> row)
    {
        var width = Width;
        var active = plan.ActiveSubcarriers;
        for (var place = 0; place < width; place++)
        {
            var own = subcarriers.AsSpan(place * ComplexLanes.Count, ComplexLanes.Count);
            var at = place;
            if (AreNeighbours(own))
            {
                var first = own[0];
                foreach (var symbol in tones.Symbols)
                {
                    row[at] = LaneRows.Split(source.Slice((symbol * active) + first, ComplexLanes.Count));
                    at += width;
                }

                continue;
            }

            foreach (var symbol in tones.Symbols)
            {
                row[at] = Pick(source.Slice(symbol * active, active), own);
                at += width;
            }
        }
    }

    private static bool AreNeighbours(ReadOnlySpan<int> own) =>
        !own.Contains(Absent) && own[^1] - own[0] == own.Length - 1 && own[^1] != own[^2];

    private static ComplexLanes Pick(ReadOnlySpan<Iq> spectrum, ReadOnlySpan<int> own)
    {
        Span<Iq> picked = stackalloc Iq[ComplexLanes.Count];
        for (var lane = 0; lane < picked.Length; lane++)
        {
            picked[lane] = own[lane] == Absent ? default : spectrum[own[lane]];
        }

        return LaneRows.Split(picked);
    }
}
