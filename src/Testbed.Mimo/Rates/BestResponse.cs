using Testbed.Mimo.Algebra;

namespace Testbed.Mimo.Rates;

/// <summary>Each user's best covariances while the others keep theirs: water-filling on the channel W_−k^−½·H_k.</summary>
internal sealed class BestResponse
{
    private const int MaxIterations = 200;

    private readonly UplinkLayout layout;
    private readonly UserMatrices gains;
    private readonly UserSpectrum spectrum;

    // Where tones share a covariance there is no closed form, and each user solves an uplink of its own.
    private readonly (ChannelSet Link, CapacitySolver Solver)[]? searches;

    public BestResponse(UplinkLayout layout)
    {
        this.layout = layout;
        gains = new(layout);
        spectrum = new(layout);
        searches = layout.Tones.Count == layout.Subbands
            ? null
            : [.. layout.UserAntennas.Select(size => new UplinkLayout(size, [size], layout.Tones))
                .Select(own => (new ChannelSet(own), new CapacitySolver(own)))];
    }

    /// <summary>Sets a user's channel on one tone, whitened against its interference and noise.</summary>
    public void SetLink(int user, int tone, MatrixView whitened)
    {
        var gain = gains[user, layout.ToneSpan[tone].Subband];
        Product.SetHermitian(whitened, whitened, gain);
        if (searches is not null)
        {
            spectrum[0].SquareRoot(gain, searches[user].Link[tone]);
        }
    }

    /// <summary>
    /// Writes the user's best covariances, and returns its rate with them in bit/s/Hz. A dead link leaves them as they are.
    /// </summary>
    public double Solve(int user, CovarianceProfile q, double tolerance)
    {
        if (searches is null)
        {
            return WaterFill(user, q);
        }

        var (link, solver) = searches[user];
        var rate = solver.Solve(link, tolerance, MaxIterations).Rate;
        for (var b = 0; b < layout.Subbands && rate > 0; b++)
        {
            q[user, b].CopyFrom(solver.Covariances[0, b]);
        }

        return rate;
    }

    /// <summary>A mode of gain g gets the density max(0, μ − 1/g).</summary>
    private double WaterFill(int user, CovarianceProfile q)
    {
        spectrum.Decompose(gains, user);
        var strongest = spectrum.Largest;
        if (!(strongest > 0))
        {
            return 0;
        }

        for (var b = 0; b < layout.Subbands; b++)
        {
            foreach (ref var value in spectrum[b].Values)
            {
                value = value > 0 ? -1 / value : double.NegativeInfinity;
            }
        }

        spectrum.Pour();
        var deepest = spectrum.Largest;
        var nats = 0.0;
        for (var b = 0; b < layout.Subbands; b++)
        {
            foreach (var density in spectrum[b].Values)
            {
                // 1 + g·density, with 1/g = μ − density.
                nats += density > 0 ? layout.SubbandWeight(b) * Math.Log(1 + (density / (deepest - density + (1 / strongest)))) : 0;
            }
        }

        spectrum.Allocate(q, user);
        return nats * RateCalculator.BitsPerNat;
    }
}
