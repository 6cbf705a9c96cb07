using Testbed.Air.Frames;
using Testbed.Air.Receiver;

namespace Testbed.Air.Achieved;

/// <summary>
/// One user's carrier offset, as the data of earlier frames showed it. A weak user's pilots leave more of the offset than one
/// step of the fit can take out, and further steps would fit the frame's noise. Earlier frames' noise cannot raise its rate.
/// </summary>
internal sealed class CarrierMemory(FramePlan plan)
{
    private const double NewFrameWeight = 0.3;

    /// <summary>The share by which each frame draws the offset back to the tracker's, so that it cannot wander off.</summary>
    private const double Leak = 0.02;

    /// <summary>An offset that is further than so many standard errors from the pilots' reading is out of date.</summary>
    private const double StaleSigmas = 4;

    /// <summary>A smaller turn through the data is left to the fit, which spares turning every sample.</summary>
    private const double MinTurns = 0.05;
    private readonly double radiansPerSymbolPerHz = Math.Tau * plan.SymbolSamples / plan.SampleRateHz;
    private double? offsetHz;
    private double appliedHz;

    /// <summary>Starts a frame. Returns the turn from one symbol to the next, in radians, that is expected in its data.</summary>
    /// <param name="correctionHz">The offset that the user took out before sending.</param>
    /// <param name="left">What its pilots still showed.</param>
    public double Expect(double correctionHz, UserReading left)
    {
        var residualHz = (1 - Leak) * (offsetHz - correctionHz) ?? 0;
        if (Math.Abs(residualHz - left.CfoHz) > StaleSigmas * left.CfoErrorHz)
        {
            residualHz = 0;
        }

        appliedHz = correctionHz;
        offsetHz = correctionHz + residualHz;
        var radiansPerSymbol = residualHz * radiansPerSymbolPerHz;
        return Math.Abs(radiansPerSymbol) * plan.DataSymbols > Math.Tau * MinTurns ? radiansPerSymbol : 0;
    }

    /// <summary>Takes in the turn that was fitted to that frame's data.</summary>
    public void Add(double radiansPerSymbol)
    {
        var fittedHz = appliedHz + (radiansPerSymbol / radiansPerSymbolPerHz);
        offsetHz = double.IsFinite(fittedHz) ? offsetHz + (NewFrameWeight * (fittedHz - offsetHz)) : null;
    }
}
