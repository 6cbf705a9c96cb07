using System.Text.Json.Serialization;
using Testbed.Air.Frames;

namespace Testbed.Results;

/// <summary>A run's frame, with every length given.</summary>
public sealed record StoredPlan
{
    /// <summary>The rate that the radios ran at.</summary>
    [JsonPropertyName("sample_rate")]
    public double SampleRateHz { get; init; }

    /// <summary>Bins in an OFDM symbol.</summary>
    public int FftSize { get; init; }

    /// <summary>Bins that carry signal.</summary>
    public int ActiveSubcarriers { get; init; }

    /// <summary>The cyclic prefix.</summary>
    [JsonPropertyName("prefix")]
    public int PrefixSamples { get; init; }

    /// <summary>Parts of the band that each have their own covariance.</summary>
    public int Subbands { get; init; }

    /// <summary>Symbols in which nobody sends.</summary>
    public int SilenceSymbols { get; init; }

    /// <summary>Independent channel estimates in a frame.</summary>
    public int Pilots { get; init; }

    /// <summary>Symbols in which all users send.</summary>
    public int DataSymbols { get; init; }

    /// <summary>The length of a frame.</summary>
    public int BurstSamples { get; init; }

    /// <summary>From one frame to the next.</summary>
    public int PeriodSamples { get; init; }

    /// <summary>The antennas of the whole array.</summary>
    public int ReceiveAntennas { get; init; }

    /// <summary>Each user's antennas.</summary>
    public IReadOnlyList<int> UserAntennas { get => field ?? []; init; }

    internal static StoredPlan Of(FramePlan plan) => new()
    {
        SampleRateHz = plan.SampleRateHz,
        FftSize = plan.FftSize,
        ActiveSubcarriers = plan.ActiveSubcarriers,
        PrefixSamples = plan.PrefixSamples,
        Subbands = plan.Subbands,
        SilenceSymbols = plan.SilenceSymbols,
        Pilots = plan.Pilots,
        DataSymbols = plan.DataSymbols,
        BurstSamples = plan.BurstSamples,
        PeriodSamples = plan.PeriodSamples,
        ReceiveAntennas = plan.ReceiveAntennas,
        UserAntennas = plan.UserAntennas,
    };
}
