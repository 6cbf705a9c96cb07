using System.Numerics;
using Testbed.Dsp;

namespace Testbed.Mimo.Fading;

/// <summary>Rayleigh or Rician fading that holds still for a block of frames, or for ever, and is then drawn anew.</summary>
internal sealed class BlockFading(
    FadingModel model, int rows, int columns, SeededRandom random) : FadingChannel(rows, columns, model.Profile)
{
    private readonly Kronecker kronecker = new(rows, columns, model.Correlation);
    private readonly Complex[] lineOfSight = model.DrawLineOfSight(rows, columns, random);
    private readonly long seed = (long)random.NextBits();
    private readonly Lock gate = new();

    public override bool Varies => model.CoherenceFrames > 0;

    public override double MeanPower => model.MeanPower;

    public override void PathGains(FadingTime time, Span<Complex> gains)
    {
        lock (gate)
        {
            random.Restart(seed, "block", Varies ? time.Frame / model.CoherenceFrames : 0);
            model.DrawScatter(kronecker, random, gains[..GainCount]);
        }

        for (var i = 0; i < lineOfSight.Length; i++)
        {
            gains[i] += lineOfSight[i];
        }
    }
}
