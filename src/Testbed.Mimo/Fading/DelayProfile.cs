namespace Testbed.Mimo.Fading;

/// <summary>The delays of a channel's paths and their shares of its power. EPA, EVA and ETU are from 3GPP TS 36.104, annex B.</summary>
internal sealed class DelayProfile
{
    private readonly double[] delaysSeconds;
    private readonly double[] powers;

    private DelayProfile(double[] delaysNs, double[] powersDb)
    {
        var total = powersDb.Sum(db => Decibels.ToPower(db));
        delaysSeconds = [.. delaysNs.Select(ns => ns * 1e-9)];
        powers = [.. powersDb.Select(db => Decibels.ToPower(db) / total)];
    }

    public static DelayProfile Flat { get; } = new([0], [0]);

    public static DelayProfile Epa { get; } = new([0, 30, 70, 90, 110, 190, 410], [0, -1, -2, -3, -8, -17.2, -20.8]);

    public static DelayProfile Eva { get; } =
        new([0, 30, 150, 310, 370, 710, 1090, 1730, 2510], [0, -1.5, -1.4, -3.6, -0.6, -9.1, -7, -12, -16.9]);

    public static DelayProfile Etu { get; } = new([0, 50, 120, 200, 230, 500, 1600, 2300, 5000], [-1, -1, -1, 0, 0, 0, -3, -5, -7]);

    public int Paths => powers.Length;

    /// <summary>In rising order.</summary>
    public ReadOnlySpan<double> DelaysSeconds => delaysSeconds;

    /// <summary>They sum to 1.</summary>
    public ReadOnlySpan<double> Powers => powers;

    /// <summary>Paths of equal mean power at even steps of delay, from 0.</summary>
    public static DelayProfile Even(int paths, double stepSeconds) =>
        new([.. Enumerable.Range(0, paths).Select(path => path * stepSeconds * 1e9)], new double[paths]);
}
