using Testbed.Modem.Coding;

namespace Testbed.Modem.Framing;

/// <summary>What one eigenmode of one user carries in a frame: some blocks of one format, in some subbands, and filler elsewhere.</summary>
internal sealed class StreamGrant(int user, int mode, int column, int subbands)
{
    public int User => user;

    /// <summary>0 is the user's strongest eigenmode in each subband.</summary>
    public int Mode => mode;

    /// <summary>Its place among the modes of all users.</summary>
    public int Column => column;

    /// <summary>All false where there are no blocks.</summary>
    public bool[] UsedSubbands { get; } = new bool[subbands];

    public BlockFormat Format { get; set; }

    public int Blocks { get; set; }

    /// <summary>The margin that its rate was chosen with. It is not recorded.</summary>
    public double MarginDb { get; set; }

    /// <summary>The bits for each symbol that it was expected to support. It is not recorded.</summary>
    public double PredictedBits { get; set; }

    /// <summary>The place of its first block among the frame's blocks.</summary>
    public int FirstBlock { get; set; }

    /// <summary>The place of its first byte among the frame's bytes.</summary>
    public int FirstByte { get; set; }

    public int BlockStart(int block) => FirstByte + (block * Format.Bytes);
}
