namespace Testbed.Mimo.Learning;

/// <summary>What a learner accumulates from gradients, in one of the paper's two forms.</summary>
internal interface IScores
{
    /// <summary>Moves one user a step along its gradient, and writes its covariances.</summary>
    void Advance(int user, UserMatrices gradients, double step, CovarianceProfile q);

    /// <summary>Y = keep·Y, for one user.</summary>
    void Forget(int user, double keep);

    /// <summary>The root mean square of a user's scores, which lie below a largest of 0.</summary>
    double Spread(int user);
}
