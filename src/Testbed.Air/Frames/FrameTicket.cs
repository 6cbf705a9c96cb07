using Testbed.Mimo;

namespace Testbed.Air.Frames;

/// <summary>What one frame carried, kept from when it is queued until it is received. Tickets are reused.</summary>
internal sealed class FrameTicket(UplinkLayout layout)
{
    /// <summary>Counts the frames sent, and seeds their codebooks.</summary>
    public int Number { get; set; }

    /// <summary>The trial that the frame belongs to. The main one is 0.</summary>
    public int Trial { get; set; }

    /// <summary>Whole frame periods since the first frame; periods can pass with no frame.</summary>
    public long Period { get; set; }

    /// <summary>Where the burst starts, on the array's clock.</summary>
    public long Start { get; set; }

    /// <summary>A probe has no data.</summary>
    public bool IsProbe { get; set; }

    public CovarianceProfile Carried { get; } = new(layout);

    /// <summary>
    /// The unit-power s of x = Q^½·s, where <see cref="HasCodewords"/>. A row for each transmit antenna holds the active
    /// subcarriers of each data symbol in turn. The rows of a user who is absent mean nothing.
    /// </summary>
    public IqBuffer Codewords { get; private set; } = new(1, 0);

    /// <summary>False for a probe, and in a replay for a frame whose symbols cannot be known.</summary>
    public bool HasCodewords { get; set; }

    public bool[] Present { get; } = new bool[layout.Users];

    public LinkCorrection[] Links { get; } = new LinkCorrection[layout.Users];

    /// <summary>Samples that the users had to clamp.</summary>
    public int TransmitClipped { get; set; }

    /// <summary>Damage known from the radios' events rather than from the samples.</summary>
    public Damage Reported { get; set; }

    /// <summary>Periods from this frame to the first that can carry what is learned from it.</summary>
    public int Lead { get; set; }

    /// <summary>Returns <see cref="Codewords"/> at the plan's size, for a payload to fill.</summary>
    public IqBuffer ReserveCodewords(FramePlan plan)
    {
        if (Codewords.Length == 0)
        {
            Codewords = new(plan.TransmitAntennas, plan.DataSymbols * plan.ActiveSubcarriers);
        }

        HasCodewords = true;
        return Codewords;
    }
}
