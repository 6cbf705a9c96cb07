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

    public bool[] Present { get; } = new bool[layout.Users];

    public LinkCorrection[] Links { get; } = new LinkCorrection[layout.Users];

    /// <summary>Samples that the users had to clamp.</summary>
    public int TransmitClipped { get; set; }

    /// <summary>Damage known from the radios' events rather than from the samples.</summary>
    public Damage Reported { get; set; }

    /// <summary>Periods from this frame to the first that can carry what is learned from it.</summary>
    public int Lead { get; set; }
}
