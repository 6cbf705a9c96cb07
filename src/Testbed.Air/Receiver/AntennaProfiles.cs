using System.Numerics.Tensors;
using Testbed.Air.Frames;

namespace Testbed.Air.Receiver;

/// <summary>Each receive antenna's delay spectrum over all the users of a frame, and how much of it interference has taken away.</summary>
internal sealed class AntennaProfiles(FramePlan plan)
{
    private const double NewFrameWeight = 0.1;

    /// <summary>Keeps a user who is lost in the noise from having no weight at all.</summary>
    private const double MinPower = 0.1;

    // By antenna, then by user: the usual peak of one repeat above the noise.
    private readonly double[] usualPowers = new double[plan.ReceiveAntennas * plan.Users];
    private readonly int[] repeats = new int[plan.Users];
    private readonly double[] shares = new double[plan.ReceiveAntennas];

    public DelaySpectrum[] Spectra { get; } =
        [.. Enumerable.Range(0, plan.ReceiveAntennas).Select(_ => new DelaySpectrum(plan.FftSize, plan.WindowDelay))];

    public void Clear()
    {
        Array.ForEach(Spectra, static spectrum => spectrum.Clear());
        Array.Clear(repeats);
    }

    /// <summary>Forgets what is usual, when the noise that it was measured against has changed.</summary>
    public void Restart() => Array.Clear(usualPowers);

    /// <summary>Adds the power against delay of a user's links to one antenna, from the sum of so many repeats.</summary>
    public void Add(int user, int antenna, ReadOnlySpan<float> power, float scale, int cleanRepeats)
    {
        var links = plan.UserAntennas[user];
        Spectra[antenna].Add(power, scale, links);
        repeats[user] = cleanRepeats;
        var perRepeat = Math.Max(MinPower, ((TensorPrimitives.Max(power) * scale) - links) / cleanRepeats);
        ref var usual = ref usualPowers[(antenna * plan.Users) + user];
        usual = usual > 0 ? double.Lerp(usual, perRepeat, NewFrameWeight) : perRepeat;
    }

    /// <summary>For each antenna, the share of its usual power that the repeats added since <see cref="Clear"/> should bring.</summary>
    public ReadOnlySpan<double> Shares()
    {
        for (var antenna = 0; antenna < shares.Length; antenna++)
        {
            var usual = usualPowers.AsSpan(antenna * plan.Users, plan.Users);
            var brought = 0.0;
            for (var user = 0; user < usual.Length; user++)
            {
                brought += usual[user] * repeats[user];
            }

            shares[antenna] = brought > 0 ? brought / (plan.Pilots * TensorPrimitives.Sum<double>(usual)) : 0;
        }

        return shares;
    }
}
