namespace Testbed.Air.Interference;

/// <summary>A carrier that is being cancelled: its frequency, which a Kalman filter follows, and its last fit.</summary>
internal sealed class TrackedTone(int antennas)
{
    public const int SilencesToConfirm = 3;
    private const int MissesBeforeLost = 16;

    private int sightings;
    private int misses;

    /// <summary>In cycles per sample.</summary>
    public double Frequency { get; private set; }

    public double FrequencyVariance { get; set; }

    /// <summary>What was last subtracted from each antenna. Zero where the tone was not there throughout the run.</summary>
    public Iq[] Amplitudes { get; } = new Iq[antennas];

    /// <summary>The mean of their squares.</summary>
    public double Power { get; set; }

    /// <summary>Whether enough silences have shown it to rule out chance.</summary>
    public bool IsConfirmed => sightings >= SilencesToConfirm;

    /// <summary>Whether this frame's silence held it. It is then taken out of the rest too, even where the users drown it.</summary>
    public bool IsInThisFrame { get; set; }

    public bool IsLost => misses >= (IsConfirmed ? MissesBeforeLost : 1);

    public void Start(double frequency, double variance)
    {
        Frequency = frequency;
        FrequencyVariance = variance;
        sightings = 0;
        misses = 0;
    }

    /// <summary>Takes in a measurement of how far the frequency is off.</summary>
    public void Correct(double error, double errorVariance)
    {
        // An error far beyond both variances is a jump, and is followed at once.
        const double JumpSigmas = 4;
        var isJump = error * error > JumpSigmas * JumpSigmas * (FrequencyVariance + errorVariance);
        var prior = isJump ? error * error : FrequencyVariance;
        var gain = prior / (prior + errorVariance);
        Frequency += gain * error;
        FrequencyVariance = (1 - gain) * prior;
    }

    /// <summary>Notes whether the last silence held it. True if that has just confirmed it.</summary>
    public bool NoteSilence()
    {
        IsInThisFrame = IsConfirmed && Power > 0;
        if (Power == 0)
        {
            misses++;
            return false;
        }

        misses = 0;
        return !IsConfirmed && ++sightings == SilencesToConfirm;
    }
}
