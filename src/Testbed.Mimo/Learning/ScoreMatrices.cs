using Testbed.Mimo.Algebra;
using Testbed.Mimo.Rates;

namespace Testbed.Mimo.Learning;

/// <summary>The scores Y of matrix exponential learning, and their map Q = exp(Y)/tr exp(Y).</summary>
internal sealed class ScoreMatrices(UplinkLayout layout)
{
    /// <summary>Scores further than this below the best are raised to it, which keeps Y bounded over any run.</summary>
    private const double Depth = 600;

    private readonly UserMatrices scores = new(layout);
    private readonly UserSpectrum spectrum = new(layout);

    /// <summary>Y = keep·Y + step·V for one user, then its covariances.</summary>
    public void Advance(int user, UserMatrices gradients, double step, CovarianceProfile q, double keep = 1)
    {
        scores.Combine(user, keep, gradients, step);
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
                value = value > -100 ? Math.Exp(value) : 0;
            }
        }

        spectrum.Allocate(q, user);
    }
}
