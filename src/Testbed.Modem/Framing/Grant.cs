using System.Numerics;
using Testbed.Mimo;
using Testbed.Mimo.Algebra;

namespace Testbed.Modem.Framing;

/// <summary>
/// What both ends agree on for one frame, as a control channel would carry it. It holds none of the payload.
/// The decoder needs nothing but this and the received frame, so a replay decodes whatever the run did. Grants are reused.
/// </summary>
internal sealed class Grant
{
    private readonly StreamGrant[] modes;

    public Grant(UplinkLayout layout)
    {
        Layout = layout;
        Bases = new(layout);
        Precoders = new(layout);
        Distortion = new(layout.ReceiveAntennas, layout.ReceiveAntennas);
        TurnSpreads = new double[layout.Users];
        Present = new bool[layout.Users];
        modes = [.. Enumerable.Range(0, layout.Users).SelectMany(ModesOf)];
        Streams = new(modes.Length);
    }

    public UplinkLayout Layout { get; }

    /// <summary>The frame's number, which seeds its filler, scrambling and bytes.</summary>
    public int Frame { get; private set; }

    public bool[] Present { get; }

    /// <summary>Every eigenmode of every user, by column.</summary>
    public ReadOnlySpan<StreamGrant> Modes => modes;

    /// <summary>The modes that carry blocks, in the order of decoding.</summary>
    public List<StreamGrant> Streams { get; }

    /// <summary>U: its columns are the eigenvectors of the covariance, strongest first.</summary>
    public UserMatrices Bases { get; }

    /// <summary>Q^½·U for one subcarrier: from the modes' symbols to the antennas.</summary>
    public UserMatrices Precoders { get; }

    /// <summary>The covariance of what earlier frames left beyond the noise, when all that was sent had been cancelled.</summary>
    public ComplexMatrix Distortion { get; }

    /// <summary>How fast each user's phase turned in earlier frames: the rms, in radians for each symbol.</summary>
    public double[] TurnSpreads { get; }

    public List<FilePiece> Pieces { get; } = [];

    public int Blocks { get; private set; }

    public int Bytes { get; private set; }

    /// <summary>Starts a frame in which every mode carries filler.</summary>
    public void Reset(int frame, ReadOnlySpan<bool> present)
    {
        Frame = frame;
        present.CopyTo(Present);
        Streams.Clear();
        Pieces.Clear();
        Blocks = 0;
        Bytes = 0;
        foreach (var mode in modes)
        {
            mode.Blocks = 0;
            Array.Clear(mode.UsedSubbands);
        }
    }

    /// <summary>Appends a mode whose format, blocks and subbands have been set.</summary>
    public void Add(StreamGrant stream)
    {
        stream.FirstBlock = Blocks;
        stream.FirstByte = Bytes;
        Blocks += stream.Blocks;
        Bytes += stream.Blocks * stream.Format.Bytes;
        Streams.Add(stream);
    }

    /// <summary>Scales each column u of the <see cref="Bases"/> by the root of its power u†Qu.</summary>
    public void SetPrecoders(CovarianceProfile carried)
    {
        for (var user = 0; user < Layout.Users; user++)
        {
            for (var subband = 0; subband < Layout.Subbands; subband++)
            {
                var basis = Bases[user, subband].View;
                var precoder = Precoders[user, subband].View;
                Product.Set(carried[user, subband], basis, precoder);
                for (var mode = 0; mode < basis.Columns; mode++)
                {
                    var power = 0.0;
                    for (var antenna = 0; antenna < basis.Rows; antenna++)
                    {
                        power += (Complex.Conjugate(basis[antenna, mode]) * precoder[antenna, mode]).Real;
                    }

                    var amplitude = Math.Sqrt(Math.Max(0, power) / Layout.SubbandWeight(subband));
                    for (var antenna = 0; antenna < basis.Rows; antenna++)
                    {
                        precoder[antenna, mode] = amplitude * basis[antenna, mode];
                    }
                }
            }
        }
    }

    private IEnumerable<StreamGrant> ModesOf(int user) =>
        Enumerable.Range(0, Layout.UserAntennas[user])
            .Select(mode => new StreamGrant(user, mode, Layout.FirstColumn(user) + mode, Layout.Subbands));
}
