using System.Numerics;
using Testbed.Dsp;

namespace Testbed.Mimo.Fading;

/// <summary>
/// h(t) = Σ c_k·exp(2πj·f_d·cos(α_k)·t), with one random angle from each equal part of the half circle. It is close to Gaussian,
/// with the autocorrelation J0(2π·f_d·τ). The c_k have equal size, and those of different gains are orthogonal, so that
/// the time average of one run has the model's power and correlation, and not only the average over seeds.
/// </summary>
internal sealed class JakesFading : FadingChannel
{
    private const int Waves = 64;

    /// <summary>The share of its part that an angle may lie in. Two waves of nearly one frequency would beat for minutes.</summary>
    private const double AngleSpread = 0.5;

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

        // Each group of as many gains as there are waves takes the rows of a DFT matrix, with its columns shuffled and turned at random.
        int[][] orders = [.. draw.Chunk(Waves).Select(_ => Enumerable.Range(0, Waves).OrderBy(_ => random.NextDouble()).ToArray())];
        for (var wave = 0; wave < Waves; wave++)
        {
            var place = wave + 0.5 + (AngleSpread * (random.NextDouble() - 0.5));
            shiftsHz[wave] = model.DopplerHz * double.CosPi(place / Waves);
            double[] turns = [.. orders.Select(_ => random.NextDouble())];
            for (var i = 0; i < draw.Length; i++)
            {
                var (group, row) = Math.DivRem(i, Waves);
                draw[i] = Complex.FromPolarCoordinates(1, Math.Tau * (turns[group] + ((double)row * orders[group][wave] / Waves)));
            }

            model.ShapeScatter(kronecker, draw);
            for (var i = 0; i < draw.Length; i++)
            {
                weights[(i * Waves) + wave] = (Iq)(draw[i] / Math.Sqrt(Waves));
            }
        }

        for (var link = 0; link < rows * columns && GainCount > Waves; link++)
        {
            Orthogonalise(link);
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

    private Span<Iq> Weights(int path, int link) => weights.AsSpan(((path * Rows * Columns) + link) * Waves, Waves);

    /// <summary>With more gains than waves not all can be orthogonal, but one link's paths can, each with its own power.</summary>
    private void Orthogonalise(int link)
    {
        for (var path = 0; path < Profile.Paths; path++)
        {
            var own = Weights(path, link);
            for (var earlier = 0; earlier < path; earlier++)
            {
                var other = Weights(earlier, link);
                IqMath.AddScaled(other, IqMath.Correlate(own, other) * (float)(-1 / IqMath.Energy(other)), own);
            }

            IqMath.Scale(own, new((float)(1 / Math.Sqrt(IqMath.Energy(own))), 0), own);
        }

        for (var path = 0; path < Profile.Paths; path++)
        {
            var amplitude = Math.Sqrt(model.MeanPower * Profile.Powers[path] / (model.KFactor + 1));
            IqMath.Scale(Weights(path, link), new((float)amplitude, 0), Weights(path, link));
        }
    }
}
