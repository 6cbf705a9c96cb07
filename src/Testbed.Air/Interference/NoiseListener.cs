using Testbed.Air.Frames;
using Testbed.Air.Receiver;
using Testbed.Radio.Pipeline;

namespace Testbed.Air.Interference;

/// <summary>Listens, while nobody sends, for steady interference that differs over the band. Band-wide means do not show it.</summary>
internal static class NoiseListener
{
    /// <summary>Below this loss of SNR the noise is as good as flat, and a level may only show antennas of unequal gain.</summary>
    private const double MinColourLoss = 0.3;

    /// <summary>Null if there is none, or if samples were lost.</summary>
    public static SteadyLevel? FindColoured(ISampleSource source, FramePlan plan, long start)
    {
        var wholeBand = new ToneMap(plan, 1);
        var sample = new NoiseSample(plan, new(plan, wholeBand));
        var reader = new SymbolReader(plan, [.. Enumerable.Repeat(ChainCorrection.None, plan.ReceiveAntennas)], new(plan));
        var spectra = new IqBuffer(plan.ReceiveAntennas, plan.SilenceSymbols * plan.ActiveSubcarriers);
        var leftOut = new bool[plan.SilenceSymbols];
        for (; !sample.IsFull; start += plan.SilenceSymbols * plan.SymbolSamples)
        {
            if (!reader.Read(source, start, FramePlan.FirstSilenceSymbol, plan.SilenceSymbols, spectra))
            {
                return null;
            }

            sample.Add(spectra, leftOut, floorPower: null);
        }

        return new NoiseColour(sample).Loss(wholeBand) > MinColourLoss ? SteadyLevel.Of(sample) : null;
    }
}
