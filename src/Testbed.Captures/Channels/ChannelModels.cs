using Testbed.Mimo.Fading;

namespace Testbed.Captures.Channels;

/// <summary>The drawn channels by name, for solve and the emulator alike.</summary>
internal static class ChannelModels
{
    public const double MaxSpeedMps = 1000;
    public const double MaxKFactorDb = 100;

    private const double RicianKFactorDb = 6;

    public static IReadOnlyList<string> Names { get; } = ["rayleigh", "rician", "epa", "eva", "etu"];

    public static IReadOnlyList<string> CorrelationLevels { get; } = ["low", "medium", "high"];

    /// <summary>The model with no fading in time and no path loss.</summary>
    public static FadingModel Create(string name, double? kFactorDb, string? correlationLevel) => new()
    {
        Profile = name switch
        {
            "epa" => DelayProfile.Epa,
            "eva" => DelayProfile.Eva,
            "etu" => DelayProfile.Etu,
            _ => DelayProfile.Flat,
        },
        KFactor = Decibels.ToPower(kFactorDb ?? (name == "rician" ? RicianKFactorDb : double.NegativeInfinity)),
        Correlation = correlationLevel switch
        {
            "medium" => AntennaCorrelation.Medium,
            "high" => AntennaCorrelation.High,
            _ => AntennaCorrelation.Low,
        },
    };
}
