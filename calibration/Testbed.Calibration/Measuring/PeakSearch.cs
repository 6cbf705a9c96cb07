using Testbed.Air;

namespace Testbed.Calibration.Measuring;

/// <summary>Finds the delay at which a band-limited power is highest.</summary>
internal static class PeakSearch
{
    private const int StepsPerSample = 4;

    public static double Find(int reachSamples, Func<double, double> power)
    {
        var best = Enumerable.Range(-reachSamples * StepsPerSample, (2 * reachSamples * StepsPerSample) + 1)
            .Select(step => (double)step / StepsPerSample)
            .MaxBy(power);
        for (var step = 1.0 / StepsPerSample; step > 0.02; step /= 3)
        {
            best += step * Peak.Offset(power(best - step), power(best), power(best + step));
        }

        return best;
    }
}
