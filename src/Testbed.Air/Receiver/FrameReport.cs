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

    public void Reset()
    {
        (Damage, Culprit, HasReadings, MeasuredRate, ReceiveClipped) = (Damage.None, null, false, double.NaN, 0);
        Array.Clear(Users);
    }

    public void Mark(Damage damage, int? culprit = null) => (Damage, Culprit) = Damage == Damage.None ? (damage, culprit) : (Damage, Culprit);

    /// <summary>Replaces a symptom with its cause.</summary>
    public void Explain(Damage damage) => (Damage, Culprit) = (damage, null);
}
