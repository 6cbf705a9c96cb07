using System.Numerics;
using MathNet.Numerics.LinearAlgebra;
using Testbed.Mimo.Fading;

namespace Testbed.Captures.Channels;

/// <summary>The band that a file's tones share evenly: the active subcarriers, half on each side of an unused DC bin.</summary>
internal readonly record struct OfdmBand(double SampleRateHz, int FftSize, int ActiveSubcarriers, int PrefixSamples)
{
    /// <summary>The centre of one of several tones, as a share of the sample rate.</summary>
    public double ToneFrequency(int tone, int tones)
    {
        var subcarrier = (((tone + 0.5) / tones) - 0.5) * ActiveSubcarriers;
        return (subcarrier + (0.5 * Math.Sign(subcarrier))) / FftSize;
    }
}

/// <summary>
/// Finds paths, at most a sample apart and within the cyclic prefix, whose response passes through given values at the tones' centres.
/// Of all that do, it takes those closest to the middle path, whose response is the smoothest: g = (A†A + λ·P⁻¹)⁻¹·A†·h.
/// </summary>
internal sealed class ToneFit
{
    private const int MaxPathsEachSide = 16;

    // λ: the share of the channel's power that the fit may treat as noise.
    private const double NoiseShare = 1e-7;

    // T tones tell delays apart over a span of about T samples. So many paths at least cover that span.
    private const int MinPathsPerSpan = 10;

    // P: the paths' expected power is a Gaussian, this share of the span wide, over a floor. The middle path is favoured,
    // so that a flat channel stays flat between the tones.
    private const double SpreadShare = 0.13;
    private const double FloorPower = 1e-6;
    private const double MiddlePower = 30;

    private readonly Complex[,] toPaths;
    private readonly Complex[,] toTones;

    public ToneFit(OfdmBand band, int tones)
    {
        Frequencies = [.. Enumerable.Range(0, tones).Select(tone => band.ToneFrequency(tone, tones))];
        var spanSamples = (double)tones * band.FftSize / band.ActiveSubcarriers;
        var stepSamples = Math.Min(1, spanSamples / MinPathsPerSpan);
        var maxDelaySamples = Math.Min(spanSamples / 2, Math.Max(1, (band.PrefixSamples / 2) - 1));
        var eachSide = Math.Min(MaxPathsEachSide, (int)Math.Round(maxDelaySamples / stepSamples));
        Profile = DelayProfile.Even((2 * eachSide) + 1, stepSamples / band.SampleRateHz);

        double DelaySamples(int path) => (path - eachSide) * stepSamples;
        double ExpectedPower(int path) => path == eachSide
            ? MiddlePower
            : Math.Max(FloorPower, Math.Exp(-0.5 * Math.Pow(DelaySamples(path) / (SpreadShare * spanSamples), 2)));
        var response = Matrix<Complex>.Build.Dense(
            tones, Profile.Paths, (tone, path) => Complex.FromPolarCoordinates(1, -Math.Tau * Frequencies[tone] * DelaySamples(path)));
        var penalty = Matrix<Complex>.Build.DenseDiagonal(Profile.Paths, Profile.Paths, path => NoiseShare * tones / ExpectedPower(path));
        toPaths = (response.ConjugateTransposeThisAndMultiply(response) + penalty).Solve(response.ConjugateTranspose()).ToArray();
        toTones = response.ToArray();
    }

    /// <summary>The tones' centres, as shares of the sample rate.</summary>
    public double[] Frequencies { get; }

    /// <summary>Its delays start at 0, so the channel is late by the middle path's delay.</summary>
    public DelayProfile Profile { get; }

    /// <summary>The weight of a tone's value in a path's gain.</summary>
    public Complex PathWeight(int path, int tone) => toPaths[path, tone];

    /// <summary>A path's response at a tone, apart from the delay that all paths share.</summary>
    public Complex Response(int tone, int path) => toTones[tone, path];
}
