namespace Testbed;

/// <summary>Converts ratios of amplitude and of power to and from decibels.</summary>
internal static class Decibels
{
    public static double ToAmplitude(double db) => double.Exp10(db / 20);

    public static double ToPower(double db) => double.Exp10(db / 10);

    public static double FromAmplitude(double amplitude) => 20 * Math.Log10(amplitude);

    public static double FromPower(double power) => 10 * Math.Log10(power);
}
