using System.Numerics;

namespace Testbed.Air.Achieved;

/// <summary>
/// One user's phase and delay through the data, fitted by Gauss–Newton steps. The phase is a line, which is what is left of
/// the carrier offset, unless it wanders by more than noise explains: then each symbol has its own. The delay is a line.
/// </summary>
internal sealed class PhaseTrack(int maxSymbols)
{
    /// <summary>What a real parameter adds to the log likelihood by chance, in nats.</summary>
    private const double ChancePerParameter = 0.5;
    private const double SureDeviations = 4;

    /// <summary>The parameters of the two lines.</summary>
    private const int Slopes = 2;
    private readonly float[] phases = new float[maxSymbols];
    private readonly float[] phasesPerSubcarrier = new float[maxSymbols];
    private readonly Vector<float>[] phaseGradients = new Vector<float>[maxSymbols];
    private readonly Vector<float>[] delayGradients = new Vector<float>[maxSymbols];
    private double phaseInformation;
    private double delayInformation;
    private bool wanders;

    /// <summary>Whether any symbol is to be turned.</summary>
    public bool Turns { get; private set; }

    /// <summary>What the parameters would add to the log likelihood of a frame that had no use for them.</summary>
    public double ChanceGain { get; private set; }

    /// <summary>Starts a frame, with the turns that are expected from one subcarrier, and from one symbol, to the next.</summary>
    public void Start(double radiansPerSubcarrier, double radiansPerSymbol, ReadOnlySpan<int> symbols)
    {
        for (var index = 0; index < symbols.Length; index++)
        {
            phases[index] = (float)(radiansPerSymbol * symbols[index]);
        }

        Array.Fill(phasesPerSubcarrier, (float)radiansPerSubcarrier);
        Turns = radiansPerSubcarrier != 0 || radiansPerSymbol != 0;
        wanders = false;
        ClearGradients();
    }

    /// <summary>The turn of a clean symbol, counted among the clean ones, at each lane's frequency index.</summary>
    public ComplexLanes Turn(int symbol, Vector<float> frequency)
    {
        var (sine, cosine) = Vector.SinCos(new Vector<float>(phases[symbol]) + (phasesPerSubcarrier[symbol] * frequency));
        return new(cosine, sine);
    }

    /// <summary>The mean turn from one symbol to the next, from the first clean one to the last. NaN if there is only one.</summary>
    public double RadiansPerSymbol(ReadOnlySpan<int> symbols) => (phases[symbols.Length - 1] - phases[0]) / (symbols[^1] - symbols[0]);

    /// <summary>Adds Im(ŷ†R⁻¹e) of some samples, where ŷ is the user's fitted signal and e the residual.</summary>
    public void AddGradient(int symbol, Vector<float> gradient, Vector<float> frequency)
    {
        phaseGradients[symbol] += gradient;
        delayGradients[symbol] += gradient * frequency;
    }

    /// <summary>Adds the mean ŷ†R⁻¹ŷ of some subcarriers in one symbol.</summary>
    public void AddInformation(Vector<float> information, Vector<float> frequency)
    {
        phaseInformation += Vector.Sum(information);
        delayInformation += Vector.Sum(information * frequency * frequency);
    }

    /// <summary>Takes a step, and returns what it is expected to add to the log likelihood, in nats.</summary>
    public double Step(ReadOnlySpan<int> symbols)
    {
        var gain = 0.0;
        ChanceGain = 0;
        if (symbols.Length > Slopes && phaseInformation > 0)
        {
            gain = StepPhase(symbols) + StepLine(symbols, delayGradients, delayInformation, phasesPerSubcarrier);
            Turns = true;
        }

        ClearGradients();
        return gain;
    }

    /// <summary>A constant phase or delay belongs to the fitted channel, so a line passes through the middle of the symbols.</summary>
    private static double StepLine(ReadOnlySpan<int> symbols, Vector<float>[] gradients, double information, Span<float> values)
    {
        var middle = 0.0;
        foreach (var symbol in symbols)
        {
            middle += symbol;
        }

        middle /= symbols.Length;
        var moment = 0.0;
        var spread = 0.0;
        for (var index = 0; index < symbols.Length; index++)
        {
            var time = symbols[index] - middle;
            moment += time * Vector.Sum(gradients[index]);
            spread += time * time;
        }

        var slope = moment / (spread * information);
        for (var index = 0; index < symbols.Length && index < values.Length; index++)
        {
            values[index] += (float)(slope * (symbols[index] - middle));
        }

        return slope * moment;
    }

    private double StepPhase(ReadOnlySpan<int> symbols)
    {
        var lineGain = StepLine(symbols, phaseGradients, phaseInformation, values: []);
        var freeGain = 0.0;
        for (var index = 0; index < symbols.Length; index++)
        {
            double gradient = Vector.Sum(phaseGradients[index]);
            freeGain += gradient * gradient / phaseInformation;
        }

        // Beyond the line, chance gives half a chi-square variable, whose variance equals its mean.
        var chanceBeyondLine = ChancePerParameter * (symbols.Length - Slopes);
        wanders |= freeGain - lineGain > chanceBeyondLine + (SureDeviations * Math.Sqrt(chanceBeyondLine));
        ChanceGain = (ChancePerParameter * Slopes) + (wanders ? chanceBeyondLine : 0);
        if (!wanders)
        {
            return StepLine(symbols, phaseGradients, phaseInformation, phases);
        }

        for (var index = 0; index < symbols.Length; index++)
        {
            phases[index] += (float)(Vector.Sum(phaseGradients[index]) / phaseInformation);
        }

        return freeGain;
    }

    private void ClearGradients()
    {
        Array.Clear(phaseGradients);
        Array.Clear(delayGradients);
        phaseInformation = 0;
        delayInformation = 0;
    }
}
