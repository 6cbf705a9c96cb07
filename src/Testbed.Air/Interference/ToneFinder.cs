using System.Numerics;
using System.Numerics.Tensors;
using Testbed.Dsp;

namespace Testbed.Air.Interference;

/// <summary>A line in a spectrum.</summary>
/// <param name="Frequency">In cycles per sample.</param>
/// <param name="Level">Its power over that of the noise around it, were that noise to fill the sampled band.</param>
internal readonly record struct SpectralLine(double Frequency, double Level);

/// <summary>Looks for unmodulated carriers in a run of samples: peaks of its spectrum that stand far above both their sides.</summary>
internal sealed class ToneFinder
{
    /// <summary>Over the louder side's median. Noise of any colour or direction gets there about once in a thousand searches.</summary>
    private const float MinPeakOverSides = 30;

    // In cells of 1/length. The main lobe of the Hann window ends at 2.
    private const int FirstSideCell = 3;
    private const int SideCells = 11;
    private const int MaxCandidates = 8;
    private const double HannNoiseCells = 1.5;

    private readonly Fft fft;
    private readonly Iq[] window;
    private readonly Iq[] work;
    private readonly float[] spectrum;
    private readonly float[] unvisited;
    private readonly double binsPerCell;
    private int candidates;

    public ToneFinder(int length)
    {
        fft = new((int)BitOperations.RoundUpToPowerOf2((uint)(2 * length)));
        window = [.. Enumerable.Range(0, length).Select(n => new Iq((float)Math.Pow(double.SinPi((n + 0.5) / length), 2), 0))];
        work = new Iq[fft.Size];
        spectrum = new float[fft.Size];
        unvisited = new float[fft.Size];
        binsPerCell = (double)fft.Size / length;
    }

    /// <summary>The samples that a search looks at.</summary>
    public int Length => window.Length;

    /// <summary>Takes the spectrum of the start of every antenna's samples.</summary>
    public void Start(IqBuffer samples)
    {
        Array.Clear(spectrum);
        for (var antenna = 0; antenna < samples.Channels; antenna++)
        {
            IqMath.Multiply(window, samples[antenna], work);
            work.AsSpan(Length).Clear();
            fft.Forward(work, work);
            IqMath.AddPower(work, spectrum);
        }

        spectrum.CopyTo(unvisited, 0);
        candidates = 0;
    }

    /// <summary>The strongest line not yet given.</summary>
    public SpectralLine? Next()
    {
        while (candidates++ < MaxCandidates)
        {
            var peak = TensorPrimitives.IndexOfMax<float>(unvisited);
            var height = unvisited[peak];
            var reach = (int)(FirstSideCell * binsPerCell);
            for (var bin = peak - reach; bin <= peak + reach; bin++)
            {
                unvisited[Wrap(bin)] = 0;
            }

            var sides = Math.Max(SideMedian(peak, -1), SideMedian(peak, 1));
            if (sides > 0 && height > MinPeakOverSides * sides)
            {
                var bin = peak + Peak.Offset(spectrum[Wrap(peak - 1)], height, spectrum[Wrap(peak + 1)]);
                return new(Math.IEEERemainder(bin / fft.Size, 1), height / sides * HannNoiseCells / Length);
            }
        }

        return null;
    }

    private int Wrap(int bin) => bin & (spectrum.Length - 1);

    private float SideMedian(int peak, int direction)
    {
        Span<float> side = stackalloc float[SideCells];
        for (var cell = 0; cell < SideCells; cell++)
        {
            side[cell] = spectrum[Wrap(peak + (direction * (int)((FirstSideCell + cell) * binsPerCell)))];
        }

        side.Sort();
        return side[SideCells / 2];
    }
}
