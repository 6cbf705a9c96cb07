namespace Testbed.Mimo.Learning;

/// <summary>
/// Compares the slope of the rate along a move when the move shows on the air, tr(V ΔQ), with its slope when it was made.
/// The ratio is near 1 for a timid step, near 0 for an exact one or for noise, and negative for an overshoot.
/// </summary>
internal sealed class OvershootDetector(UplinkLayout layout, int firstUser, int users)
{
    private const int Longest = 64;

    private readonly UserMatrices lastCarried = new CovarianceProfile(layout).Matrices;
    private readonly double[] promises = new double[Longest];
    private long moves;

    /// <summary>The ratio for the move made <paramref name="delay"/> updates ago; null when there is none to judge.</summary>
    public double? Judge(UserMatrices gradients, CovarianceProfile carried, int delay)
    {
        var slope = 0.0;
        for (var user = firstUser; user < firstUser + users; user++)
        {
            slope += gradients.Dot(user, carried.Matrices) - gradients.Dot(user, lastCarried);
            lastCarried.CopyFrom(carried.Matrices, user);
        }

        var promise = delay <= Math.Min(moves, Longest) ? promises[(moves - delay) % Longest] : 0;
        return promise > 0 && slope != 0 ? Math.Clamp(slope / promise, -1, 1) : null;
    }

    /// <summary>Records tr(V ΔQ) of the move just made.</summary>
    public void Promise(double slope) => promises[moves++ % Longest] = slope;
}
