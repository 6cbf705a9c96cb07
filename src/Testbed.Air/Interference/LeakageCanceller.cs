using System.Numerics;
using Testbed.Air.Frames;
using Testbed.Dsp;
using Testbed.Mimo;
using Testbed.Mimo.Algebra;

namespace Testbed.Air.Interference;

/// <summary>
/// Takes a narrowband interferer's leakage out of the subcarriers in use. The FFT spreads about 2% of its power over the whole
/// band, and the subcarriers that are left out tell what that is: x_kept −= C_kept,out·(C_out,out + σ²I)⁻¹·x_out, where C is
/// the covariance across subcarriers that the interferer's spectrum gives.
/// </summary>
internal sealed class LeakageCanceller(FramePlan plan)
{
    /// <summary>An interferer on more subcarriers leaks a smaller share, and would cost too much.</summary>
    private const int MaxLeftOut = 32;

    /// <summary>
    /// The interferer itself lies on the subcarriers with this share of the loudest one's power. The rest is its leakage.
    /// </summary>
    private const double CoreShare = 0.1;

    private const int LinesPerSubcarrier = 3;

    /// <summary>
    /// The users' signal on the subcarriers left out must not be spread about either, so σ² is so many times signal and noise.
    /// </summary>
    private const double Caution = 2;

    private readonly List<int> leftOut = new(MaxLeftOut);
    private readonly IqBuffer covariance = new(MaxLeftOut, plan.ActiveSubcarriers);
    private readonly IqBuffer weights = new(MaxLeftOut, plan.ActiveSubcarriers);
    private readonly Iq[] line = new Iq[plan.ActiveSubcarriers];
    private readonly ComplexMatrix inner = new(MaxLeftOut, MaxLeftOut);
    private readonly Cholesky cholesky = new(MaxLeftOut);

    public bool IsActive => leftOut.Count > 0;

    /// <summary>Sets it for the mask as it is now.</summary>
    /// <param name="mask">Has the interferer's spectrum.</param>
    /// <param name="signalLevel">The users' power over the noise.</param>
    public void Set(SubcarrierMask mask, double signalLevel)
    {
        leftOut.Clear();
        if (plan.ActiveSubcarriers - mask.Kept is 0 or > MaxLeftOut)
        {
            return;
        }

        for (var subcarrier = 0; subcarrier < plan.ActiveSubcarriers; subcarrier++)
        {
            if (mask.Weights[subcarrier] == 0)
            {
                leftOut.Add(subcarrier);
            }
        }

        SetCovariance(mask);
        if (!TrySetWeights(mask, Caution * (1 + signalLevel)))
        {
            leftOut.Clear();
        }
    }

    /// <summary>Cancels the leakage in one symbol's active subcarriers.</summary>
    public void Apply(Span<Iq> spectrum)
    {
        for (var index = 0; index < leftOut.Count; index++)
        {
            IqMath.AddScaled(weights[index], spectrum[leftOut[index]] * -1, spectrum);
        }
    }

    /// <summary>Row m is E[x·conj(x_m)], for the m-th subcarrier left out and in units of the noise.</summary>
    private void SetCovariance(SubcarrierMask mask)
    {
        var loudest = 0.0;
        foreach (var subcarrier in leftOut)
        {
            loudest = Math.Max(loudest, mask.LevelOf(subcarrier));
        }

        covariance.All.Clear();
        foreach (var subcarrier in leftOut)
        {
            var level = mask.LevelOf(subcarrier);
            for (var part = 0; part < LinesPerSubcarrier && level >= CoreShare * loudest; part++)
            {
                SetLine(plan.Frequency(subcarrier) + ((part + 0.5) / LinesPerSubcarrier) - 0.5);
                for (var index = 0; index < leftOut.Count; index++)
                {
                    IqMath.AddScaled(line, line[leftOut[index]].Conjugate() * (float)(level / LinesPerSubcarrier), covariance[index]);
                }
            }
        }
    }

    /// <summary>What the FFT makes of a unit carrier at a frequency in bins.</summary>
    private void SetLine(double frequency)
    {
        for (var subcarrier = 0; subcarrier < line.Length; subcarrier++)
        {
            var bins = frequency - plan.Frequency(subcarrier);
            line[subcarrier] = Iq.FromTurns(bins * (plan.FftSize - 1) / (2 * plan.FftSize)) * (float)plan.BinGain(bins);
        }
    }

    private bool TrySetWeights(SubcarrierMask mask, double loading)
    {
        inner.View.SetIdentity(loading);
        for (var row = 0; row < leftOut.Count; row++)
        {
            for (var column = 0; column < leftOut.Count; column++)
            {
                inner[row, column] += (Complex)covariance[column][leftOut[row]];
            }
        }

        if (!cholesky.TryFactor(inner))
        {
            return false;
        }

        cholesky.Invert(inner);
        weights.All.Clear();
        for (var index = 0; index < leftOut.Count; index++)
        {
            for (var other = 0; other < leftOut.Count; other++)
            {
                IqMath.AddScaled(covariance[other], (Iq)inner[other, index], weights[index]);
            }

            // The subcarriers left out stay as they are, since the mask goes on measuring them.
            for (var subcarrier = 0; subcarrier < line.Length; subcarrier++)
            {
                weights[index][subcarrier] *= mask.Weights[subcarrier];
            }
        }

        return true;
    }
}
