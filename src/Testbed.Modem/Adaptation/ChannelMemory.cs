using System.Numerics;
using Testbed.Air.Frames;
using Testbed.Air.Receiver;
using Testbed.Mimo;
using Testbed.Mimo.Algebra;
using Testbed.Modem.Receiver;

namespace Testbed.Modem.Adaptation;

/// <summary>
/// The channel and the noise that rates are chosen for, on a sample of the subcarriers. One frame's estimate would make the
/// SINR scatter by more than the width of a code's waterfall, so frames are averaged for as long as they agree. All trials share it.
/// </summary>
internal sealed class ChannelMemory
{
    /// <summary>There is a probe for each tone, within these bounds. Too few would misjudge a channel with echoes in every frame.</summary>
    private const int MinProbes = 13;
    private const int MaxProbes = 128;

    private const double MinGain = 1.0 / 16;

    /// <summary>An estimate that is this many times further from the memory than noise explains shows a change of the channel.</summary>
    private const double ChangeThreshold = 2.5;

    private readonly FramePlan plan;
    private readonly int[] wanted;
    private readonly int[] subcarriers;
    private readonly int[] firstProbes;
    private readonly ComplexMatrix[] adjoints;
    private readonly ComplexMatrix[] noises;
    private readonly ComplexMatrix measured;
    private readonly ComplexMatrix weighted;
    private readonly double[] errorVariances;

    public ChannelMemory(FramePlan plan, ToneMap tones)
    {
        this.plan = plan;
        var wantedProbes = Math.Clamp(tones.Count, MinProbes, MaxProbes);
        List<int> probes = [];
        firstProbes = new int[plan.Subbands + 1];
        for (var subband = 0; subband < plan.Subbands; subband++)
        {
            var first = plan.FirstSubcarrier(subband);
            var width = plan.FirstSubcarrier(subband + 1) - first;
            var count = Math.Min(width, (wantedProbes + plan.Subbands - 1) / plan.Subbands);
            probes.AddRange(Enumerable.Range(0, count).Select(probe => first + (((2 * probe) + 1) * width / (2 * count))));
            firstProbes[subband + 1] = probes.Count;
        }

        wanted = [.. probes];
        subcarriers = [.. probes];
        adjoints = [.. probes.Select(_ => new ComplexMatrix(plan.TransmitAntennas, plan.ReceiveAntennas))];
        noises = [.. probes.Select(_ => new ComplexMatrix(plan.ReceiveAntennas, plan.ReceiveAntennas))];
        measured = new(plan.UserAntennas.Max(), plan.ReceiveAntennas);
        weighted = new(plan.UserAntennas.Max(), plan.ReceiveAntennas);
        errorVariances = [.. plan.UserAntennas.Select(_ => double.PositiveInfinity)];
    }

    public int Probes => subcarriers.Length;

    /// <summary>The first probe of a subband. The number of subbands gives the end of the last.</summary>
    public int FirstProbe(int subband) => firstProbes[subband];

    /// <summary>H† of one user. Zero until the user has been heard.</summary>
    public MatrixView ChannelAdjoint(int probe, int user) => adjoints[probe].View.RowBlock(plan.FirstColumn(user), plan.UserAntennas[user]);

    public ComplexMatrix Noise(int probe) => noises[probe];

    public void Update(ReceivedFrame frame, ReadOnlySpan<bool> present, DecodedFrame decoded)
    {
        var tone = 0;
        for (var probe = 0; probe < Probes; probe++)
        {
            subcarriers[probe] = NearestClean(wanted[probe], frame.SubcarrierHit);
            while (subcarriers[probe] >= frame.Tones.First(tone) + frame.Tones.Width(tone))
            {
                tone++;
            }

            noises[probe].CopyFrom(frame.Noise(tone));
        }

        for (var user = 0; user < plan.Users; user++)
        {
            if (present[user] && frame.Repeats(user) > 0)
            {
                Update(user, decoded.Channels[user], decoded.NoisePrecision);
            }
        }
    }

    public void CopyFrom(ChannelMemory source)
    {
        source.errorVariances.CopyTo(errorVariances, 0);
        for (var probe = 0; probe < Probes; probe++)
        {
            adjoints[probe].CopyFrom(source.adjoints[probe]);
            noises[probe].CopyFrom(source.noises[probe]);
        }
    }

    /// <summary>A Kalman filter for each user, after its common phase, which is arbitrary in every frame, has been matched.</summary>
    private void Update(int user, UserChannel channel, ComplexMatrix noisePrecision)
    {
        var fresh = measured.View.RowBlock(0, plan.UserAntennas[user]);
        var product = weighted.View.RowBlock(0, fresh.Rows);
        var match = Complex.Zero;
        var energy = 0.0;
        for (var probe = 0; probe < Probes; probe++)
        {
            var remembered = ChannelAdjoint(probe, user);
            channel.GetAdjoint(subcarriers[probe], Complex.One, fresh);
            Product.Set(fresh, noisePrecision, product);
            energy += product.Dot(fresh);
            Product.Set(remembered, noisePrecision, product);
            energy += product.Dot(remembered);
            match += Correlate(product, fresh);
        }

        var distance = (energy - (2 * match.Magnitude)) / (Probes * channel.Links.Channels);
        var hasChanged = distance > ChangeThreshold * (errorVariances[user] + channel.ErrorVariance);
        var variance = hasChanged ? distance - channel.ErrorVariance : errorVariances[user];
        var gain = Math.Max(MinGain, 1 / (1 + (channel.ErrorVariance / variance)));
        errorVariances[user] = gain * channel.ErrorVariance;
        var turn = Complex.FromPolarCoordinates(1, -match.Phase);
        for (var probe = 0; probe < Probes; probe++)
        {
            channel.GetAdjoint(subcarriers[probe], turn, fresh);
            ChannelAdjoint(probe, user).Combine(1 - gain, fresh, gain);
        }
    }

    /// <summary>A probe steps off a subcarrier that was hit. Erasures are allowed for by the share of the rate that is sent.</summary>
    private static int NearestClean(int subcarrier, ReadOnlySpan<bool> hit)
    {
        var below = hit[..subcarrier].LastIndexOf(false);
        var stepsUp = hit[subcarrier..].IndexOf(false);
        var isBelowNearer = below >= 0 && (stepsUp < 0 || subcarrier - below < stepsUp);
        return isBelowNearer ? below : subcarrier + Math.Max(0, stepsUp);
    }

    /// <summary>Σ a·conj(b).</summary>
    private static Complex Correlate(MatrixView a, MatrixView b)
    {
        var sum = Complex.Zero;
        for (var row = 0; row < a.Rows; row++)
        {
            for (var column = 0; column < a.Columns; column++)
            {
                sum += a[row, column] * Complex.Conjugate(b[row, column]);
            }
        }

        return sum;
    }
}
