using System.Numerics;

namespace Testbed.Mimo.Fading;

/// <summary>A moment in a run. Block fading and playback follow the frame; Doppler fading follows the seconds.</summary>
internal readonly record struct FadingTime(long Frame, double Seconds);

/// <summary>
/// One user's channel: a row-major matrix for each path. It is a pure function of time, so it can be
/// asked about any moment, in any order, from any thread.
/// </summary>
internal abstract class FadingChannel(int rows, int columns, DelayProfile profile)
{
    /// <summary>Receive antennas.</summary>
    public int Rows => rows;

    /// <summary>Transmit antennas.</summary>
    public int Columns => columns;

    public DelayProfile Profile => profile;

    /// <summary>The length of the span that <see cref="PathGains"/> fills.</summary>
    public int GainCount => profile.Paths * rows * columns;

    public abstract bool Varies { get; }

    /// <summary>Above zero where the channel changes continuously, and not from frame to frame.</summary>
    public virtual double DopplerHz => 0;

    /// <summary>The mean of |H|² over elements and time.</summary>
    public abstract double MeanPower { get; }

    /// <summary>The matrices of all paths, one after another.</summary>
    public abstract void PathGains(FadingTime time, Span<Complex> gains);

    /// <summary>
    /// H(f) = Σ G_p·exp(−2πjfτ_p) from <see cref="PathGains"/>' result, into rows that start <paramref name="stride"/> apart.
    /// </summary>
    public void Response(ReadOnlySpan<Complex> gains, double frequencyOffsetHz, Span<Complex> matrix, int stride)
    {
        for (var path = 0; path < profile.Paths; path++)
        {
            var turn = Complex.FromPolarCoordinates(1, -Math.Tau * frequencyOffsetHz * profile.DelaysSeconds[path]);
            for (var row = 0; row < rows; row++)
            {
                var from = gains.Slice(((path * rows) + row) * columns, columns);
                var to = matrix.Slice(row * stride, columns);
                for (var column = 0; column < columns; column++)
                {
                    to[column] = path == 0 ? from[column] * turn : to[column] + (from[column] * turn);
                }
            }
        }
    }
}
