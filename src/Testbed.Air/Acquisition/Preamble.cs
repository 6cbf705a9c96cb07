using Testbed.Air.Frames;
using Testbed.Dsp;

namespace Testbed.Air.Acquisition;

/// <summary>
/// A rising chirp and then a falling one, across the active band. A carrier offset hardly weakens their correlation peaks,
/// but moves them in opposite directions, so two correlations give both the arrival time and the offset.
/// </summary>
internal sealed class Preamble
{
    public const int ChirpSamples = 2048;
    public const int GuardSamples = 72;
    public const int FallingStart = ChirpSamples + (2 * GuardSamples);
    public const int BurstSamples = (2 * ChirpSamples) + (3 * GuardSamples);

    public Preamble(FramePlan plan)
    {
        Slope = (double)plan.ActiveSubcarriers / plan.FftSize / ChirpSamples;
        Rising = [.. Enumerable.Range(0, ChirpSamples).Select(n => Iq.FromTurns(Slope / 2 * Math.Pow(n - ((ChirpSamples - 1) / 2.0), 2)))];
        Falling = [.. Rising.Select(sample => sample.Conjugate())];
    }

    /// <summary>Cycles per sample, per sample.</summary>
    public double Slope { get; }

    public Iq[] Rising { get; }

    public Iq[] Falling { get; }

    /// <summary>Fills a burst with the preamble on one antenna and zeros on the others.</summary>
    public void Build(IqBuffer burst, int antenna, double powerDbfs)
    {
        var amplitude = new Iq((float)Decibels.ToAmplitude(powerDbfs), 0);
        burst.All.Clear();
        IqMath.Scale(Rising, amplitude, burst[antenna][GuardSamples..]);
        IqMath.Scale(Falling, amplitude, burst[antenna][FallingStart..]);
    }
}
