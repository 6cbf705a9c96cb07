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
        Rising = [.. Enumerable.Range(0, ChirpSamples).Select(n => RisingAt(n))];
        Falling = [.. Rising.Select(sample => sample.Conjugate())];
    }

    /// <summary>Cycles per sample, per sample.</summary>
    public double Slope { get; }

    public Iq[] Rising { get; }

    public Iq[] Falling { get; }

    /// <summary>Fills a burst with the preamble on one antenna and zeros on the others, late by a fraction of a sample.</summary>
    public void Build(IqBuffer burst, int antenna, double powerDbfs, double lateSamples = 0)
    {
        var amplitude = new Iq((float)Decibels.ToAmplitude(powerDbfs), 0);
        burst.All.Clear();
        for (var n = 0; n < ChirpSamples; n++)
        {
            var sample = RisingAt(n - lateSamples) * amplitude;
            burst[antenna][GuardSamples + n] = sample;
            burst[antenna][FallingStart + n] = sample.Conjugate();
        }
    }

    private Iq RisingAt(double time) => Iq.FromTurns(Slope / 2 * Math.Pow(time - ((ChirpSamples - 1) / 2.0), 2));
}
