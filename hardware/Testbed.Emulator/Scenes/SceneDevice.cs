using Testbed.Emulator.Hardware;
using Testbed.Experiments;

namespace Testbed.Emulator.Scenes;

/// <summary>One radio of a scene. It may serve a receiver, a user, or both.</summary>
internal sealed record SceneDevice(int Index, IReadOnlyList<string> NodeNames, RadioProfile Profile, int Channels)
{
    public Node? Receiver { get; init; }

    public Node? User { get; init; }

    /// <summary>The row of the channel matrix for the receiver's first antenna.</summary>
    public int FirstRow { get; init; }

    /// <summary>Between its user and the array.</summary>
    public double DelaySeconds { get; init; }

    /// <summary>The LO's fractional frequency error on its own reference.</summary>
    public double CarrierError { get; init; }

    /// <summary>The sample clock's fractional frequency error on its own reference.</summary>
    public double SamplingError { get; init; }

    /// <summary>The root mean square of the slow change in those errors.</summary>
    public double Wander { get; init; }

    /// <summary>True where the experiment states the error, so that an external reference does not remove it.</summary>
    public bool KeepsCarrierError { get; init; }

    public bool KeepsSamplingError { get; init; }

    /// <summary>Each channel's noise power over the scene's, with a mean of 1.</summary>
    public IReadOnlyList<double>? NoiseShares { get; init; }

    /// <summary>Differs between seeds and profiles, as the imperfections do.</summary>
    public required string Serial { get; init; }

    public string Name => NodeNames[0];
}
