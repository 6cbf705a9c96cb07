using System.Numerics;
using Testbed.Calibration.Profiles;

namespace Testbed.Calibration.Measuring;

/// <summary>
/// Fits p(f) = g·exp(jφ − 2πjfτ)·q(f) over any number of pairs of responses. Each comes as two independent halves,
/// and only products across halves are used, so that noise does not bias the gain.
/// </summary>
internal sealed class ResponseFit(Sounding sounding)
{
    private const double DecibelsPerNeper = 8.685889638;
    private readonly List<(Complex[] Cross, Complex[] Power)> pairs = [];

    public void Add(Iq[][] p, Iq[][] q)
    {
        Complex[] Cross(Iq[][] a) =>
            [.. Enumerable.Range(0, sounding.Bins)
                .Select(bin => (Complex)((a[0][bin] * q[1][bin].Conjugate()) + (a[1][bin] * q[0][bin].Conjugate())))];
        pairs.Add((Cross(p), Cross(q)));
    }

    public Response Solve()
    {
        var bins = Enumerable.Range(0, sounding.Bins).ToArray();
        Complex[] cross = [.. bins.Select(bin => pairs.Select(pair => pair.Cross[bin]).Aggregate(Complex.Add))];
        Complex Advance(int bin, double delay) => Iq.FromTurns(sounding.Frequency(bin) * delay);
        var delay = PeakSearch.Find(
            sounding.Prefix / 4,
            delay => Math.Pow(bins.Select(bin => cross[bin] * Advance(bin, delay)).Aggregate(Complex.Add).Magnitude, 2));
        var sum = new RatioSum();
        foreach (var bin in bins)
        {
            pairs.ForEach(pair => sum.Add(pair.Cross[bin] * Advance(bin, delay), pair.Power[bin]));
        }

        // Half of the error lies along the ratio, and half across it.
        var (ratio, error) = sum.Ratio;
        var relative = error / ratio.Magnitude / Math.Sqrt(2);
        var spread = Math.Sqrt(bins.Average(bin => Math.Pow(sounding.Frequency(bin), 2)));
        return new(
            new(Decibels.FromAmplitude(ratio.Magnitude), DecibelsPerNeper * relative),
            new(double.RadiansToDegrees(ratio.Phase), double.RadiansToDegrees(relative)),
            new(delay, relative / Math.Tau / spread));
    }
}
