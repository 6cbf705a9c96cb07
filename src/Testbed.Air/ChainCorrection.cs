using Testbed.Dsp;

namespace Testbed.Air;

/// <summary>What to undo in one receive or transmit chain. The default undoes nothing.</summary>
internal sealed record ChainCorrection
{
    public static ChainCorrection None { get; } = new();

    /// <summary>The DC offset or LO leakage to subtract.</summary>
    public Iq Dc { get; init; }

    /// <summary>The multiple of the conjugate to add, which cancels the IQ image.</summary>
    public Iq Image { get; init; }

    /// <summary>The factor to multiply by.</summary>
    public Iq Gain { get; init; } = new(1, 0);

    /// <summary>The delay to remove: a few samples at most, since it is taken out of the prefix.</summary>
    public double DelaySamples { get; init; }

    /// <summary>Whether <see cref="Response"/> is 1 at every frequency.</summary>
    public bool IsFlat => Gain == new Iq(1, 0) && DelaySamples == 0;

    /// <summary>The factor for a subcarrier at the given frequency in cycles per sample.</summary>
    public Iq Response(double frequency) => Gain * Iq.FromTurns(frequency * DelaySamples);

    /// <summary>x ← (x − dc) + image·conj(x − dc).</summary>
    public void CorrectReceived(Span<Iq> samples) => Apply(samples, Dc + (Image * Dc.Conjugate()));

    /// <summary>x ← x + image·conj(x) − dc.</summary>
    public void CorrectTransmitted(Span<Iq> samples) => Apply(samples, Dc);

    private void Apply(Span<Iq> samples, Iq offset)
    {
        if (Image != default || offset != default)
        {
            IqMath.AddConjugate(samples, Image, offset * -1);
        }
    }
}
