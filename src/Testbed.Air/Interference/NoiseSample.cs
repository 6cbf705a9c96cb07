using Testbed.Air.Frames;

namespace Testbed.Air.Interference;

/// <summary>
/// The first clean silent symbols under a noise floor, subcarrier by subcarrier. They show how the noise differs over the band,
/// which the floor's tones cannot. Of several floors it keeps the last, unless an earlier one was far louder.
/// </summary>
internal sealed class NoiseSample(FramePlan plan, SubcarrierMask mask)
{
    private const int MaxSymbols = 96;

    /// <summary>A full sample is kept where the next floor has less than this share of its power.</summary>
    private const double MinShareToReplace = 0.5;

    private readonly IqBuffer cells = new(plan.ReceiveAntennas, plan.ActiveSubcarriers * MaxSymbols);
    private readonly float[] weights = new float[plan.ActiveSubcarriers];
    private bool isOutdated;
    private double power;

    public FramePlan Plan => plan;

    public int Symbols { get; private set; }

    public bool IsFull => Symbols == MaxSymbols;

    public bool HasSubcarriersLeftOut => weights.AsSpan().Contains(0);

    /// <summary>Whether a subcarrier was in use when the last symbol was taken.</summary>
    public bool IsKept(int subcarrier) => weights[subcarrier] > 0;

    /// <summary>One antenna's values on a subcarrier, symbol after symbol.</summary>
    public ReadOnlySpan<Iq> Of(int antenna, int subcarrier) => cells[antenna].Slice(subcarrier * MaxSymbols, Symbols);

    /// <summary>Notes that the floor has started again.</summary>
    public void Restart() => isOutdated = true;

    /// <summary>Takes in the symbols of a silence that are not left out, before the mask has zeroed any subcarrier.</summary>
    /// <param name="spectra">The silence.</param>
    /// <param name="leftOut">A mark for each symbol.</param>
    /// <param name="floorPower">The floor's power, or null while that is not known.</param>
    public void Add(IqBuffer spectra, ReadOnlySpan<bool> leftOut, double? floorPower)
    {
        var isWorthKeeping = IsFull && !(floorPower > MinShareToReplace * power);
        if (isOutdated && !isWorthKeeping)
        {
            isOutdated = false;
            Symbols = 0;
        }

        for (var symbol = 0; symbol < leftOut.Length && !IsFull; symbol++)
        {
            if (!leftOut[symbol])
            {
                Append(spectra, symbol);
                mask.Weights.CopyTo(weights);
                power = floorPower ?? 0;
            }
        }
    }

    private void Append(IqBuffer spectra, int symbol)
    {
        for (var antenna = 0; antenna < plan.ReceiveAntennas; antenna++)
        {
            var from = spectra[antenna].Slice(symbol * plan.ActiveSubcarriers, plan.ActiveSubcarriers);
            var into = cells[antenna];
            for (var subcarrier = 0; subcarrier < from.Length; subcarrier++)
            {
                into[(subcarrier * MaxSymbols) + Symbols] = from[subcarrier];
            }
        }

        Symbols++;
    }
}
