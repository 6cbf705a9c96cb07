namespace Testbed.Air.Receiver;

/// <summary>What one frame's pilots say about a user's link.</summary>
/// <param name="Heard">Whether the pilots are there; if not, the rest is empty.</param>
/// <param name="Mistimed">Whether they lie outside the prefix.</param>
/// <param name="DelaySamples">The delay left after the user's correction.</param>
/// <param name="CfoHz">The carrier offset left after it.</param>
/// <param name="SnrDb">The user's power over the noise on an active subcarrier, averaged over its links.</param>
internal readonly record struct UserReading(bool Heard, bool Mistimed, double DelaySamples, double CfoHz, double SnrDb)
{
    /// <summary>Whether interference hit every repeat of the pilots. The user is then not heard, but not missing either.</summary>
    public bool IsHit { get; init; }

    /// <summary>The standard error of <see cref="CfoHz"/>. It is infinite where no two repeats in a row were clean.</summary>
    public double CfoErrorHz { get; init; }

    /// <summary>The standard error that noise gives <see cref="DelaySamples"/>.</summary>
    public double DelayErrorSamples { get; init; }

    /// <summary>
    /// The delay and the carrier offset that were fitted to these same pilots, each counted by how far it was trusted.
    /// Each adds half of one entry's error variance to the energy of the estimate.
    /// </summary>
    public double FittedParameters { get; init; }
}
