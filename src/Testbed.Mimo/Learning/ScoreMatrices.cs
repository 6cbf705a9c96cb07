using Testbed.Mimo.Algebra;
using Testbed.Mimo.Rates;

namespace Testbed.Mimo.Learning;

/// <summary>The scores Y of matrix exponential learning, and their map Q = exp(Y)/tr exp(Y).</summary>
internal sealed class ScoreMatrices(UplinkLayout layout) : IScores
{
    /// <summary>Scores further than this below the best are raised to it, which keeps Y bounded over any run.</summary>
    public const double Depth = 1e4;

    private readonly UserMatrices scores = new(layout);
    private readonly UserSpectrum spectrum = new(layout);

    /// <summary>exp of a score below the best, cut to zero long before it could become a slow subnormal number.</summary>
    public static double Exp(double score) => score == 0 ? 1 : score > -100 ? Math.Exp(score) : 0;

    /// <summary>Y = keep·Y.</summary>
    public void Forget(int user, double keep) => scores.Combine(user, 0, scores, keep);

    public double Spread(int user) => Math.Sqrt(scores.Dot(user, scores) / (layout.Subbands * layout.Antennas(user)));

    /// <summary>Y += step·V.</summary>
    public void Advance(int user, UserMatrices gradients, double step, CovarianceProfile q)
    {
        scores.Combine(user, 1, gradients, step);
        spectrum.Decompose(scores, user);
        var top = spectrum.Largest;
        for (var b = 0; b < layout.Subbands; b++)
        {
            // Q does not change when a multiple of I leaves Y, and exp cannot overflow once the largest score is 0.
            var values = spectrum[b].Values;
            var tooDeep = false;
            foreach (ref var value in values)
            {
                tooDeep |= value - top < -Depth;
                value = Math.Max(value - top, -Depth);
            }

            if (tooDeep)
            {
                spectrum[b].Compose(scores[user, b]);
            }
            else
            {
                scores[user, b].View.AddIdentity(-top);
            }

            foreach (ref var value in values)
            {
                value = Exp(value);
            }
        }

        spectrum.Allocate(q, user);
    }
}
