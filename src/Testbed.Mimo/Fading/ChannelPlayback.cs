using System.Numerics;

namespace Testbed.Mimo.Fading;

/// <summary>A flat channel from given row-major matrices: one for each frame, starting again after the last.</summary>
internal sealed class ChannelPlayback(int rows, int columns, Complex[] series) : FadingChannel(rows, columns, DelayProfile.Flat)
{
    public override bool Varies => series.Length > GainCount;

    public override double MeanPower { get; } = series.Average(h => (h.Real * h.Real) + (h.Imaginary * h.Imaginary));

    /// <summary>One user's columns of a series whose matrices have <paramref name="allColumns"/> columns.</summary>
    public static ChannelPlayback Slice(
        ReadOnlySpan<Complex> series, int rows, int allColumns, int firstColumn, int columns, double pathLossDb = 0)
    {
        var amplitude = Decibels.ToAmplitude(-pathLossDb);
        var own = new Complex[series.Length / allColumns * columns];
        for (var i = 0; i < own.Length; i++)
        {
            own[i] = amplitude * series[(i / columns * allColumns) + firstColumn + (i % columns)];
        }

        return new(rows, columns, own);
    }

    public override void PathGains(FadingTime time, Span<Complex> gains) =>
        series.AsSpan((int)(time.Frame % (series.Length / GainCount)) * GainCount, GainCount).CopyTo(gains);
}
