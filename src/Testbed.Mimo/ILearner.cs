namespace Testbed.Mimo;

/// <summary>Chooses transmit covariances from measurements. The same learner serves matrices, the emulator and radios.</summary>
/// <remarks>Its measurements are copies of its own. If it is <see cref="IDisposable"/>, it is disposed when its run ends.</remarks>
public interface ILearner
{
    /// <summary>The covariances to transmit next.</summary>
    CovarianceProfile Covariances { get; }

    /// <summary>Learns from one frame. It runs once per frame, so it should not allocate.</summary>
    void Update(Measurement measurement);
}
