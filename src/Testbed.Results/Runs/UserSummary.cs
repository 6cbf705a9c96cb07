using System.Text.Json.Serialization;
using Testbed.Mimo;

namespace Testbed.Results;

/// <summary>One user's results. The figures of its link are null in a run on matrices.</summary>
public sealed record UserSummary
{
    /// <summary>Its name in the experiment.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public string? Name { get; init; }

    /// <summary>Its transmit antennas.</summary>
    public int Antennas { get; init; }

    /// <summary>Its rate in bit/s/Hz when it is decoded alone, with the others as noise.</summary>
    public double? Rate { get; init; }

    /// <summary>Its share of the main learner's achieved rate, when the users are decoded and cancelled in their order.</summary>
    public double? AchievedRate { get; init; }

    /// <summary>Its final E[xx†] in each subband, with traces that sum to 1.</summary>
    public IReadOnlyList<StoredMatrix> Covariance { get => field ?? []; init; }

    /// <summary>Its power over the noise on a subcarrier, averaged over about the last 20 frames.</summary>
    public double? SnrDb { get; init; }

    /// <summary>Its carrier offset as the receiver sees it, averaged likewise.</summary>
    public double? CfoHz { get; init; }

    /// <summary>Its last delay.</summary>
    public double? DelaySamples { get; init; }

    /// <summary>Frames that went on while it was lost.</summary>
    public int FramesAbsent { get; init; }

    /// <summary>Whether it was in the last frame that was used. The final rates leave out a user who was not.</summary>
    public bool? OnAir { get; init; }

    internal static UserSummary Of(CovarianceProfile covariances, int user, double? rate) => new()
    {
        Antennas = covariances.Layout.Antennas(user),
        Rate = rate,
        Covariance = [.. Enumerable.Range(0, covariances.Layout.Subbands).Select(subband => StoredMatrix.Of(covariances[user, subband]))],
    };
}
