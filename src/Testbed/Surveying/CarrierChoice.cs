using Testbed.Results;

namespace Testbed.Surveying;

/// <summary>Picks the carrier to recommend.</summary>
internal static class CarrierChoice
{
    // Carriers within these of the best are as good as it.
    private const double BusyMargin = 0.01;
    private const double LevelMarginDb = 1;

    /// <summary>Room beyond so many sampled bands from the nearest worse carrier brings nothing more.</summary>
    private const double EnoughRoomBands = 5;

    /// <summary>
    /// Of the least busy carriers, the quietest. Among equals, one with no spur, then one well clear of the others, then the
    /// nearest to <paramref name="usualHz"/>. Null if none is allowed.
    /// </summary>
    public static SurveyCarrier? Best(IReadOnlyList<SurveyCarrier> carriers, Func<double, bool> isAllowed, double usualHz, double bandHz)
    {
        var usable = carriers.Where(carrier => !carrier.IsOverloaded && isAllowed(carrier.FrequencyHz)).ToList();
        if (usable.Count == 0)
        {
            return null;
        }

        var maxBusy = usable.Min(carrier => carrier.BusyShare) + BusyMargin;
        var maxLevelDbfs = usable.Where(carrier => carrier.BusyShare <= maxBusy).Min(carrier => carrier.LevelDbfs) + LevelMarginDb;
        bool IsGood(SurveyCarrier carrier) => carrier.BusyShare <= maxBusy && carrier.LevelDbfs <= maxLevelDbfs;
        double[] worseHz = [.. carriers.Where(carrier => !IsGood(carrier)).Select(carrier => carrier.FrequencyHz)];
        var unheardHz = UnheardHz(carriers, bandHz);
        double Room(SurveyCarrier carrier) => worseHz
            .Select(frequencyHz => Math.Abs(frequencyHz - carrier.FrequencyHz) - unheardHz)
            .Append(EnoughRoomBands * bandHz)
            .Min();
        return usable.Where(IsGood)
            .OrderBy(carrier => carrier.SpurDb is not null)
            .ThenByDescending(Room)
            .ThenBy(carrier => Math.Abs(carrier.FrequencyHz - usualHz))
            .First();
    }

    /// <summary>The air between the bands of two neighbouring carriers. A signal that is heard on one may fill it.</summary>
    private static double UnheardHz(IReadOnlyList<SurveyCarrier> carriers, double bandHz) =>
        carriers is [var first, var second, ..] ? Math.Max(0, second.FrequencyHz - first.FrequencyHz - bandHz) : 0;
}
