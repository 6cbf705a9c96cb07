using Testbed.Air.Frames;
using Testbed.Air.Interference;
using Testbed.Dsp;

namespace Testbed.Air.Receiver;

/// <summary>Picks, from probes, the fewest tones over which the channel is still flat.</summary>
internal sealed class ToneChooser
{
    private const int MinSamplesPerAntenna = 3;

    // Variation inside a tone acts as noise. It may add this share to the noise, and lie within these shares of the channel's energy.
    private const double BearableShareOfNoise = 0.1;
    private const double MinBearableShare = 0.003;
    private const double MaxBearableShare = 0.03;
    private const double DoubtSigmas = 3;

    private readonly FramePlan plan;
    private readonly ToneMap[] candidates;
    private readonly ToneMap finest;
    private readonly double[] captured;
    private readonly Iq[] even;
    private readonly Iq[] odd;
    private double energy;
    private double links;
    private double noiseVariance;

    public ToneChooser(FramePlan plan, int dataSymbols)
    {
        this.plan = plan;
        var width = plan.ActiveSubcarriers / plan.Subbands;
        var symbols = Math.Min(plan.SilenceSymbols, dataSymbols);
        bool HasEnoughSamples(int count) => width / count * symbols >= MinSamplesPerAntenna * plan.ReceiveAntennas;
        bool IsMostOfItsWidth(int count) => width / count > width / (count + 1);
        var counts = Enumerable.Range(1, width).Where(count => count == 1 || (HasEnoughSamples(count) && IsMostOfItsWidth(count)));
        candidates = [.. counts.Select(count => new ToneMap(plan, count))];
        finest = new(plan, plan.ActiveSubcarriers);
        captured = new double[candidates.Length];
        even = new Iq[plan.ActiveSubcarriers];
        odd = new Iq[plan.ActiveSubcarriers];
    }

    /// <summary>Takes in the estimator's last user. Even repeats are paired with odd ones, so noise adds nothing on average.</summary>
    public void Add(int user, PilotEstimator estimator, SubcarrierMask mask)
    {
        var active = plan.ActiveSubcarriers;
        var pairs = estimator.CleanRepeats.Length / 2;
        for (var link = 0; link < plan.UserAntennas[user] * plan.ReceiveAntennas && pairs > 0; link++)
        {
            var (sender, antenna) = Math.DivRem(link, plan.ReceiveAntennas);
            Array.Clear(even);
            Array.Clear(odd);
            for (var index = 0; index < 2 * pairs; index++)
            {
                var estimate = estimator.Estimates(user, index, sender).Slice(antenna * active, active);
                IqMath.AddScaled(estimate, new(1f / pairs, 0), index % 2 == 0 ? even : odd);
            }

            links++;
            noiseVariance += 1.0 / (2 * mask.Kept * pairs * pairs);
            energy += Captured(finest, estimator.Ramp, mask);
            for (var candidate = 0; candidate < candidates.Length; candidate++)
            {
                captured[candidate] += Captured(candidates[candidate], estimator.Ramp, mask);
            }
        }
    }

    /// <param name="unresolved">The share of the channel's energy that varies within the chosen tones, beyond what noise explains.</param>
    public ToneMap Choose(out double unresolved)
    {
        var snr = energy / links;
        var bearable = Math.Clamp(BearableShareOfNoise / (snr * plan.Users), MinBearableShare, MaxBearableShare);
        var doubt = DoubtSigmas * Math.Sqrt(noiseVariance);
        double Loss(int candidate) => energy > 0 ? Math.Max(0, energy - captured[candidate] - doubt) / energy : 0;
        var last = candidates.Length - 1;
        var chosen = Enumerable.Range(0, last).FirstOrDefault(candidate => !(Loss(candidate) > bearable), last);
        unresolved = Loss(chosen);
        return candidates[chosen];
    }

    private double Captured(ToneMap tones, ReadOnlySpan<Iq> ramp, SubcarrierMask mask)
    {
        var sum = 0.0;
        for (var tone = 0; tone < tones.Count; tone++)
        {
            var first = tones.First(tone);
            var width = tones.Width(tone);
            var evenSum = IqMath.Correlate(even.AsSpan(first, width), ramp[first..]);
            var oddSum = IqMath.Correlate(odd.AsSpan(first, width), ramp[first..]);
            sum += (evenSum * oddSum.Conjugate()).I / Math.Max(1, mask.KeptAmong(first, width));
        }

        return sum / mask.Kept;
    }
}
