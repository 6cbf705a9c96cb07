using Testbed.Dsp;

namespace Testbed.Air.Interference;

/// <summary>Takes interference out of whole captures, for work that is not done frame by frame.</summary>
internal static class CaptureCleaner
{
    private const int BlockSamples = 64;

    // Tones are looked for in so many samples, and fitted in runs of so many blocks.
    private const int SearchSamples = 2048;
    private const int RunBlocks = 128;

    private const double SameLineCells = 3;
    private const double FirstErrorCells = 0.05;

    /// <summary>Returns a silent capture without the blocks that bursts hit, and those beside them. Null if there are no bursts.</summary>
    public static (IqBuffer Clean, Bursts Bursts)? WithoutBursts(IqBuffer capture)
    {
        var blocks = capture.Length / BlockSamples;
        double[] powers = [.. Enumerable.Range(0, blocks).Select(block => Variance(capture, block))];
        var level = PowerTest.QuietLevel([.. powers.Order()], Math.Max(1, blocks / 20), BlockSamples);
        var hit = new bool[blocks];
        PowerTest.MarkHits(powers, level, BlockSamples, hit);
        var meter = new BurstMeter();
        meter.AddQuiet(hit.AsSpan().Count(false));
        foreach (var power in powers.Where((_, block) => hit[block]))
        {
            meter.AddBusy((power / level) - 1, BlockSamples);
        }

        bool IsClean(int block) => !hit.AsSpan(Math.Max(0, block - 1)..Math.Min(blocks, block + 2)).Contains(true);
        return meter.Describe() is { } bursts ? (Gather(capture, [.. Enumerable.Range(0, blocks).Where(IsClean)]), bursts) : null;
    }

    /// <summary>Subtracts from a whole capture the steady tones that are found at its start.</summary>
    /// <param name="capture">Every antenna's samples.</param>
    /// <param name="silentSamples">For how long nobody sends.</param>
    /// <param name="ownCarrier">
    /// The sender's, in cycles per sample. Its leakage may be there all the time, and stays, as the DC offset does.
    /// </param>
    public static void CancelTones(IqBuffer capture, int silentSamples, double ownCarrier)
    {
        if (silentSamples < SearchSamples)
        {
            return;
        }

        var finder = new ToneFinder(SearchSamples);
        List<double> cancelled = [0, ownCarrier, -ownCarrier];
        bool IsNew(SpectralLine line) => cancelled.TrueForAll(other => Math.Abs(line.Frequency - other) * SearchSamples > SameLineCells);
        finder.Start(capture);
        while (finder.Next() is { } line)
        {
            if (IsNew(line))
            {
                cancelled.Add(line.Frequency);
                Cancel(capture, line.Frequency);
            }
        }
    }

    /// <summary>A block's power without its mean, so that no DC offset hides a burst.</summary>
    private static double Variance(IqBuffer capture, int block)
    {
        var sum = 0.0;
        for (var antenna = 0; antenna < capture.Channels; antenna++)
        {
            var samples = capture[antenna].Slice(block * BlockSamples, BlockSamples);
            var total = default(Iq);
            foreach (var sample in samples)
            {
                total += sample;
            }

            sum += IqMath.Energy(samples) - (total.Power / BlockSamples);
        }

        return sum;
    }

    private static IqBuffer Gather(IqBuffer capture, int[] blocks)
    {
        var gathered = new IqBuffer(capture.Channels, blocks.Length * BlockSamples);
        for (var antenna = 0; antenna < capture.Channels; antenna++)
        {
            foreach (var (index, block) in blocks.Index())
            {
                capture[antenna].Slice(block * BlockSamples, BlockSamples).CopyTo(gathered[antenna][(index * BlockSamples)..]);
            }
        }

        return gathered;
    }

    private static void Cancel(IqBuffer capture, double frequency)
    {
        var fit = new ToneFit(capture.Channels, BlockSamples, RunBlocks);
        var run = new IqBuffer(capture.Channels, RunBlocks * BlockSamples);
        var tone = new TrackedTone(capture.Channels);
        tone.Start(frequency, Math.Pow(FirstErrorCells / SearchSamples, 2));
        for (var first = 0; first + BlockSamples <= capture.Length; first += run.Length)
        {
            var blocks = Math.Min(RunBlocks, (capture.Length - first) / BlockSamples);
            for (var antenna = 0; antenna < capture.Channels; antenna++)
            {
                capture[antenna].Slice(first, blocks * BlockSamples).CopyTo(run[antenna]);
            }

            fit.Subtract(tone, run, blocks, refines: true);
            for (var antenna = 0; antenna < capture.Channels; antenna++)
            {
                run[antenna][..(blocks * BlockSamples)].CopyTo(capture[antenna][first..]);
            }
        }
    }
}
