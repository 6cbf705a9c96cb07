namespace Testbed.Mimo;

/// <summary>A simulator's true channel. Only the scoring of finished frames is given it; the loop never is.</summary>
public interface IChannelTruth
{
    /// <summary>Whether the channel changes with time.</summary>
    bool Varies { get; }

    /// <summary>Whether it is the same at every frequency.</summary>
    bool IsFlat { get; }

    /// <summary>Writes the channel, whitened and with each user's power absorbed. It is called from a thread of its own.</summary>
    /// <param name="receiverTime">A recent time on the first receiver's sample clock.</param>
    /// <param name="frequencyOffsetHz">The distance from the carrier.</param>
    /// <param name="into">Receive antennas × all users' antennas.</param>
    void Channel(long receiverTime, double frequencyOffsetHz, ComplexMatrix into);
}
