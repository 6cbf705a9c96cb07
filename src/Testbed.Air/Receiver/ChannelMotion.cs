namespace Testbed.Air.Receiver;

/// <summary>How fast the channel moves, from the change of the users' estimates between frames beyond their errors.</summary>
internal sealed class ChannelMotion
{
    private const double MemoryFrames = 8;

    /// <summary>The errors are counted this much larger, so that their scatter does not pass for motion.</summary>
    private const double ErrorMargin = 1.5;

    private double changePerSquareSample;
    private double energy;
    private double frames;
    private double frameChange;
    private double frameEnergy;

    /// <summary>Takes in the frame before. A frame never counts toward its own judgement, or any damage would excuse itself.</summary>
    public void StartFrame()
    {
        if (frameEnergy > 0)
        {
            changePerSquareSample += frameChange - (changePerSquareSample / MemoryFrames);
            energy += frameEnergy - (energy / MemoryFrames);
            frames += 1 - (frames / MemoryFrames);
        }

        DiscardFrame();
    }

    /// <summary>Drops what has been added in this frame.</summary>
    public void DiscardFrame()
    {
        frameChange = 0;
        frameEnergy = 0;
    }

    /// <summary>Takes in two estimates of one user's channel.</summary>
    /// <param name="distance">The squared distance between them, at the best common phase.</param>
    /// <param name="error">What their errors add to that, on average.</param>
    /// <param name="channelEnergy">The channel's squared norm.</param>
    /// <param name="elapsedSamples">The time between them.</param>
    public void Add(double distance, double error, double channelEnergy, double elapsedSamples)
    {
        frameChange += (distance - (ErrorMargin * error)) / (elapsedSamples * elapsedSamples);
        frameEnergy += channelEnergy;
    }

    /// <summary>The share of its energy by which the channel moves in a short time. It grows with the time's square.</summary>
    public double ChangeOver(double samples)
    {
        // In a fade the channel moves as fast as ever, which is then a larger share.
        var lowerEnergy = frameEnergy > 0 ? Math.Min(energy, frames * frameEnergy) : energy;
        var change = changePerSquareSample * samples * samples / lowerEnergy;
        return change > 0 ? change : 0;
    }
}
