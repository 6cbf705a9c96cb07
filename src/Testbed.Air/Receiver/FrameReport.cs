using Testbed.Air.Frames;

namespace Testbed.Air.Receiver;

/// <summary>How the last frame went. It is reused for the next.</summary>
internal sealed class FrameReport(int users)
{
    /// <summary>The first damage found.</summary>
    public Damage Damage { get; private set; }

    /// <summary>The user or the receive antenna that the damage points to, if any.</summary>
    public int? Culprit { get; private set; }

    /// <summary>Whether every user's pilots were read, so that <see cref="Users"/> can be trusted even if the frame cannot.</summary>
    public bool HasReadings { get; set; }

    public UserReading[] Users { get; } = new UserReading[users];

    /// <summary>log det W − log det N₀ in bit/s/Hz, from received samples alone.</summary>
    public double MeasuredRate { get; set; }

    public int ReceiveClipped { get; set; }

    /// <summary>Whether a burst hit any symbol of the silence.</summary>
    public bool SilenceWasHit { get; set; }

    public void Reset()
    {
        Explain(Damage.None);
        HasReadings = false;
        MeasuredRate = double.NaN;
        ReceiveClipped = 0;
        SilenceWasHit = false;
        Array.Clear(Users);
    }

    /// <summary>Notes damage, unless some is already known.</summary>
    public void Mark(Damage damage, int? culprit = null)
    {
        if (Damage == Damage.None)
        {
            Damage = damage;
            Culprit = culprit;
        }
    }

    /// <summary>Replaces a symptom with its cause.</summary>
    public void Explain(Damage damage, int? culprit = null)
    {
        Damage = damage;
        Culprit = culprit;
    }
}
