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

    // The offset is searched for once in so many frames, where the pilots' error would turn the data by more than this.
    private const int FramesPerSearch = 8;
    private const double MaxTurnsWithoutSearch = 0.3;
    private readonly double radiansPerSymbolPerHz = Math.Tau * plan.SymbolSamples / plan.SampleRateHz;
    private double? offsetHz;
    private double appliedHz;
    private int framesSinceSearch = FramesPerSearch;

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

    /// <summary>Counts a frame, and says whether to search its data for the offset.</summary>
    public bool IsSearchDue(UserReading left)
    {
        var errorTurns = left.CfoErrorHz * radiansPerSymbolPerHz * plan.DataSymbols / Math.Tau;
        var isDue = framesSinceSearch >= FramesPerSearch && errorTurns > MaxTurnsWithoutSearch;
        framesSinceSearch = isDue ? 1 : framesSinceSearch + 1;
        return isDue;
    }

    /// <summary>Starts again from the turn that a search found in that frame's data.</summary>
    public void Restart(double radiansPerSymbol) => offsetHz = OffsetHz(radiansPerSymbol);

    /// <summary>Takes in the turn that was fitted to that frame's data.</summary>
    public void Add(double radiansPerSymbol)
    {
        var fittedHz = OffsetHz(radiansPerSymbol);
        offsetHz = double.IsFinite(fittedHz) ? offsetHz + (NewFrameWeight * (fittedHz - offsetHz)) : null;
    }

    private double OffsetHz(double radiansPerSymbol) => appliedHz + (radiansPerSymbol / radiansPerSymbolPerHz);
}
