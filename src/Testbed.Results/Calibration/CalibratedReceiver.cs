namespace Testbed.Results;

/// <summary>What a calibration measured of one receiver. A value is null where its step was not taken.</summary>
public sealed record CalibratedReceiver
{
    /// <summary>Its name in the experiment.</summary>
    public string? Name { get; init; }

    /// <summary>Its channels, in antenna order.</summary>
    public IReadOnlyList<CalibratedChannel> Channels { get => field ?? []; init; }

    /// <summary>The covariance of its channels' noise, in units of full scale and without the DC offsets.</summary>
    public StoredMatrix? NoiseCovariance { get; init; }

    /// <summary>The level of all users and noise on its strongest chain.</summary>
    public double? LevelDbfs { get; init; }

    /// <summary>The gain that brings that level to −20 dBFS.</summary>
    public double? RecommendedGainDb { get; init; }
}
