namespace Testbed.Emulator.Hardware;

internal static class Decibels
{
    public static double ToAmplitude(double db) => double.Exp10(db / 20);

    public static double ToPower(double db) => double.Exp10(db / 10);
}
