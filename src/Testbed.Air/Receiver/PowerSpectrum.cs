namespace Testbed.Air.Receiver;

/// <summary>The mean power in each FFT bin, over a sample of symbols and antennas.</summary>
internal sealed class PowerSpectrum(int size)
{
    private readonly double[] sums = new double[size];

    public long Count { get; private set; }

    public void Add(ReadOnlySpan<Iq> bins)
    {
        for (var bin = 0; bin < size; bin++)
        {
            sums[bin] += float.IsFinite(bins[bin].Power) ? bins[bin].Power : 0;
        }

        Count++;
    }

    /// <summary>dBFS per bin, from the lowest frequency to the highest.</summary>
    public double[] ToDbfs() =>
        [.. Enumerable.Range(size / 2, size).Select(bin => Decibels.FromPower(Math.Max(1e-30, sums[bin % size] / Math.Max(1, Count) / size / size)))];
}
