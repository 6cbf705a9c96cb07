using Testbed.Mimo.Algebra;

namespace Testbed.Mimo.Rates;

/// <summary>The eigenmodes of one user's matrices in all subbands, among which its one power budget is shared.</summary>
internal sealed class UserSpectrum(UplinkLayout layout)
{
    private readonly HermitianEigen[] subbands =
        [.. Enumerable.Range(0, layout.Subbands).Select(_ => new HermitianEigen(layout.MaxUserAntennas))];

    public HermitianEigen this[int subband] => subbands[subband];

    public double Largest
    {
        get
        {
            var largest = double.NegativeInfinity;
            foreach (var eigen in subbands)
            {
                largest = Math.Max(largest, eigen.Largest);
            }

            return largest;
        }
    }

    public void Decompose(UserMatrices matrices, int user)
    {
        for (var b = 0; b < subbands.Length; b++)
        {
            subbands[b].Decompose(matrices[user, b]);
        }
    }

    /// <summary>
    /// Replaces each value x by max(0, x − μ), with the water level μ that spends the whole budget. One value must be finite.
    /// </summary>
    public void Pour()
    {
        var top = Largest;
        var level = double.NegativeInfinity;

        // Modes below the level drop out, which raises it; it settles after at most one pass for each mode.
        while (true)
        {
            double volume = 0, width = 0;
            for (var b = 0; b < subbands.Length; b++)
            {
                foreach (var value in subbands[b].Values)
                {
                    if (value - top > level)
                    {
                        volume += layout.SubbandWeight(b) * (value - top);
                        width += layout.SubbandWeight(b);
                    }
                }
            }

            var next = (volume - 1) / width;
            if (!(next > level))
            {
                break;
            }

            level = next;
        }

        foreach (var eigen in subbands)
        {
            foreach (ref var value in eigen.Values)
            {
                value = Math.Max(0, value - top - level);
            }
        }
    }

    /// <summary>Takes the values as power densities, scales them to a total power of 1, and writes the user's covariances.</summary>
    public void Allocate(CovarianceProfile q, int user)
    {
        var total = 0.0;
        for (var b = 0; b < subbands.Length; b++)
        {
            foreach (var value in subbands[b].Values)
            {
                total += layout.SubbandWeight(b) * value;
            }
        }

        for (var b = 0; b < subbands.Length; b++)
        {
            foreach (ref var value in subbands[b].Values)
            {
                value *= layout.SubbandWeight(b) / total;
            }

            subbands[b].Compose(q[user, b]);
        }
    }
}
