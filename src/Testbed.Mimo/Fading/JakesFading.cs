using System.Numerics;
using Testbed.Dsp;

namespace Testbed.Mimo.Fading;

/// <summary>
/// h(t) = Σ c_k·exp(2πj·f_d·cos(α_k)·t), with Gaussian c_k and one random angle from each equal part of the half circle.
/// It is Gaussian at every moment, with the autocorrelation J0(2π·f_d·τ).
/// </summary>
internal sealed class JakesFading : FadingChannel
{
    private const int Waves = 64;

    private readonly FadingModel model;
    private readonly Complex[] lineOfSight;
    private readonly double[] shiftsHz = new double[Waves];
    private readonly Iq[] weights;

    public JakesFading(FadingModel model, int rows, int columns, SeededRandom random)
        : base(rows, columns, model.Profile)
    {
        this.model = model;
        lineOfSight = model.DrawLineOfSight(rows, columns, random);
        weights = new Iq[GainCount * Waves];
        var kronecker = new Kronecker(rows, columns, model.Correlation);
        var draw = new Complex[GainCount];
        for (var wave = 0; wave < Waves; wave++)
        {
            shiftsHz[wave] = model.DopplerHz * double.CosPi((wave + random.NextDouble()) / Waves);
            model.DrawScatter(kronecker, random, draw);
            for (var i = 0; i < draw.Length; i++)
            {
                weights[(i * Waves) + wave] = (Iq)(draw[i] / Math.Sqrt(Waves));
            }
        }
    }

    public override bool Varies => true;

    public override double DopplerHz => model.DopplerHz;

    public override double MeanPower => model.MeanPower;

    public override void PathGains(FadingTime time, Span<Complex> gains)
    {
        Span<Iq> conjugates = stackalloc Iq[Waves];
        for (var wave = 0; wave < Waves; wave++)
        {
            conjugates[wave] = Iq.FromTurns(-shiftsHz[wave] * time.Seconds);
        }

        for (var i = 0; i < GainCount; i++)
        {
            Complex scatter = IqMath.Correlate(weights.AsSpan(i * Waves, Waves), conjugates);
            gains[i] = i < lineOfSight.Length ? scatter + lineOfSight[i] : scatter;
        }
    }
}
