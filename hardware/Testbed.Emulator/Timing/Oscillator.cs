using Testbed.Dsp;

namespace Testbed.Emulator.Timing;

/// <summary>
/// A frequency reference whose fractional error is a constant plus two slow sinusoids, so that its phase has a closed form.
/// </summary>
internal sealed class Oscillator
{
    private readonly double error;
    private readonly double wander;
    private readonly (double RadiansPerSecond, double Phase) fast;
    private readonly (double RadiansPerSecond, double Phase) slow;

    /// <param name="wander">The root mean square of the varying part.</param>
    public Oscillator(double error, double wander, SeededRandom random)
    {
        this.error = error;
        this.wander = wander;
        fast = (Math.Tau / random.NextDouble(8, 15), Math.Tau * random.NextDouble());
        slow = (Math.Tau / random.NextDouble(30, 60), Math.Tau * random.NextDouble());
    }

    public static Oscillator Perfect { get; } = new(0, 0, new SeededRandom(0));

    public double Error(double seconds) => error + (wander * (Math.Cos(Angle(fast, seconds)) + Math.Cos(Angle(slow, seconds))));

    /// <summary>The seconds gained on true time: the integral of <see cref="Error"/>.</summary>
    public double Gained(double seconds) => (error * seconds) + Wandered(seconds);

    /// <summary>The true time at which the oscillator has counted the given seconds.</summary>
    public double TrueTime(double counted) => (counted - Wandered(counted / (1 + error))) / (1 + error);

    private static double Angle((double RadiansPerSecond, double Phase) wave, double seconds) =>
        (wave.RadiansPerSecond * seconds) + wave.Phase;

    private double Wandered(double seconds) => wander == 0
        ? 0
        : wander * ((Math.Sin(Angle(fast, seconds)) / fast.RadiansPerSecond) + (Math.Sin(Angle(slow, seconds)) / slow.RadiansPerSecond));
}
