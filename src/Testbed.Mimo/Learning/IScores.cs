namespace Testbed.Mimo.Learning;

/// <summary>What a learner accumulates from gradients, in one of the paper's two forms.</summary>
internal interface IScores
{
    /// <summary>Moves one user a step along its gradient, and writes its covariances.</summary>
    void Advance(int user, UserMatrices gradients, double step, CovarianceProfile q);
}
