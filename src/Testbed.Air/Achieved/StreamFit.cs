using System.Numerics;
using System.Runtime.InteropServices;
using Testbed.Dsp.Simd;

namespace Testbed.Air.Achieved;

/// <summary>The least-squares fit of y = G·s + e on a group of tones, with R = Σ e·e†.</summary>
internal sealed class StreamFit(int antennas, int maxStreams)
{
    private readonly LaneCholesky sent = new(maxStreams);
    private readonly LaneCholesky residual = new(antennas);
    private readonly ComplexLanes[] gains = new ComplexLanes[antennas * maxStreams];

    // The gains of the streams made orthonormal in order, so that Σ y·y† = R + B·B†.
    private readonly ComplexLanes[] orthonormalGains = new ComplexLanes[antennas * maxStreams];
    private readonly ComplexLanes[] column = new ComplexLanes[antennas];
    private AlignedSamples buffer = new(0);
    private int streams;
    private int length;

    private Span<ComplexLanes> Rows => MemoryMarshal.Cast<Iq, ComplexLanes>(buffer.Span);

    /// <summary>Makes room for so many streams, with so many samples in each row.</summary>
    public void Reset(int streamCount, int rowLength)
    {
        streams = streamCount;
        length = rowLength;
        var needed = (streams + antennas + 1) * length * ComplexLanes.Count;
        if (buffer.Length < needed)
        {
            buffer = new(needed);
        }
    }

    /// <summary>A stream's row of s.</summary>
    public Span<ComplexLanes> Sent(int stream) => Rows.Slice(stream * length, length);

    /// <summary>An antenna's row of y, which <see cref="Solve"/> turns into its row of e.</summary>
    public Span<ComplexLanes> Received(int antenna) => Sent(streams + antenna);

    /// <summary>The residual is formed sample by sample, since a difference of covariances would lose it at a high SNR.</summary>
    public void Solve()
    {
        sent.Factor(Rows[..(streams * length)], streams);
        for (var antenna = 0; antenna < antennas; antenna++)
        {
            var row = gains.AsSpan(antenna * streams, streams);
            for (var stream = 0; stream < streams; stream++)
            {
                row[stream] = LaneRows.Correlate(Received(antenna), Sent(stream));
            }

            sent.DivideByAdjoint(row);
            row.CopyTo(orthonormalGains.AsSpan(antenna * streams));
            sent.Divide(row);
            for (var stream = 0; stream < streams; stream++)
            {
                LaneRows.AddScaled(Sent(stream), default(ComplexLanes) - row[stream], Received(antenna));
            }
        }

        residual.Factor(Rows.Slice(streams * length, antennas * length), antennas);
    }

    /// <summary>g†R⁻¹e for each sample, where g is the stream's column of G. The <paramref name="power"/> is g†R⁻¹g.</summary>
    public ReadOnlySpan<ComplexLanes> MatchedResidual(int stream, out Vector<float> power)
    {
        power = WhitenGains(stream);
        residual.Divide(column);
        var matched = Received(antennas);
        matched.Clear();
        for (var antenna = 0; antenna < antennas; antenna++)
        {
            LaneRows.AddScaled(Received(antenna), column[antenna], matched);
        }

        return matched;
    }

    /// <summary>
    /// Counts a stream as unknown, and returns the rise in log det R. Taken from the last stream to the first, the rises are
    /// the streams' rates when each is decoded after those before it, and they add up to log det Ŵ − log det R̂.
    /// </summary>
    public Vector<float> AddToResidual(int stream)
    {
        for (var antenna = 0; antenna < antennas; antenna++)
        {
            column[antenna] = orthonormalGains[(antenna * streams) + stream];
        }

        return residual.Update(column);
    }

    /// <summary>Σ |s|² of a stream.</summary>
    public Vector<float> SentEnergy(int stream) => sent.Energy(stream);

    /// <summary>SINR/(1 + SINR) of a stream under a linear receiver, once every stream has been added to the residual.</summary>
    public Vector<float> SignalShare(int stream) => Vector.Min(Vector<float>.One, WhitenGains(stream) * SentEnergy(stream));

    /// <summary>Leaves g†·L⁻† in the column, and returns g†R⁻¹g.</summary>
    private Vector<float> WhitenGains(int stream)
    {
        for (var antenna = 0; antenna < antennas; antenna++)
        {
            column[antenna] = gains[(antenna * streams) + stream].Conjugate;
        }

        residual.DivideByAdjoint(column);
        return LaneRows.Correlate(column, column).Re;
    }
}
