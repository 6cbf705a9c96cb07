using System.Numerics;
using System.Numerics.Tensors;
using Testbed.Air.Frames;
using Testbed.Air.Receiver;
using Testbed.Dsp;

namespace Testbed.Air.Achieved;

/// <summary>
/// Finds what is left of a user's carrier offset in a frame's data, however large: the peak of the spectrum of y·s* over the
/// symbols, summed over subcarriers and links. The fit's own steps reach no further than about half a turn through the data.
/// </summary>
internal sealed class CarrierSearch
{
    private const int Oversampling = 2;
    private const int MaxAntennas = 4;
    private const double SureSigmas = 6;
    private readonly FramePlan plan;
    private readonly Fft fft;
    private readonly Iq[] products;
    private readonly Iq[] spectrum;
    private readonly float[] power;

    public CarrierSearch(FramePlan plan)
    {
        this.plan = plan;
        fft = new((int)BitOperations.RoundUpToPowerOf2((uint)(Oversampling * plan.DataSymbols)));
        products = new Iq[fft.Size];
        spectrum = new Iq[fft.Size];
        power = new float[fft.Size];
    }

    /// <summary>The turn from one symbol to the next, in radians. Null unless it surely fits better than the expected one.</summary>
    public double? FindBetter(ReceivedFrame frame, IqBuffer codewords, ReadOnlySpan<int> symbols, int user, double expected)
    {
        var antennas = Math.Min(plan.ReceiveAntennas, MaxAntennas);
        Array.Clear(power);
        Array.Clear(products);
        for (var column = plan.FirstColumn(user); column < plan.FirstColumn(user + 1); column++)
        {
            for (var antenna = 0; antenna < antennas; antenna++)
            {
                AddLink(frame.Data[antenna], codewords[column], symbols);
            }
        }

        var spectra = plan.UserAntennas[user] * antennas * plan.ActiveSubcarriers;
        var deviation = TensorPrimitives.Sum<float>(power) / power.Length / Math.Sqrt(spectra);
        var peak = TensorPrimitives.IndexOfMax<float>(power);
        var expectedBin = (int)Math.Round(expected / Math.Tau * fft.Size);
        if (!(PowerAt(peak) - PowerAt(expectedBin) > SureSigmas * deviation))
        {
            return null;
        }

        var bin = peak + Peak.Offset(PowerAt(peak - 1), PowerAt(peak), PowerAt(peak + 1));
        return Math.IEEERemainder(Math.Tau * bin / fft.Size, Math.Tau);
    }

    private float PowerAt(int bin) => power[bin & (fft.Size - 1)];

    private void AddLink(ReadOnlySpan<Iq> received, ReadOnlySpan<Iq> sent, ReadOnlySpan<int> symbols)
    {
        for (var subcarrier = 0; subcarrier < plan.ActiveSubcarriers; subcarrier++)
        {
            foreach (var symbol in symbols)
            {
                var sample = (symbol * plan.ActiveSubcarriers) + subcarrier;
                products[symbol] = received[sample] * sent[sample].Conjugate();
            }

            fft.Forward(products, spectrum);
            IqMath.AddPower(spectrum, power);
        }
    }
}
