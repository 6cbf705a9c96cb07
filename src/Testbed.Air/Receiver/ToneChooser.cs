using Testbed.Air.Frames;
using Testbed.Dsp;

namespace Testbed.Air.Receiver;

/// <summary>Picks, from probes, the fewest tones over which the channel is still flat.</summary>
internal sealed class ToneChooser
{
    private readonly FramePlan plan;
    private readonly ToneMap[] candidates;
    private readonly ToneMap finest;
    private readonly double[] captured;
    private readonly Iq[] even;
    private readonly Iq[] odd;
    private double energy;
    private double links;

    public ToneChooser(FramePlan plan, int dataSymbols)
    {
        this.plan = plan;
        var width = plan.ActiveSubcarriers / plan.Subbands;
        var symbols = Math.Min(plan.SilenceSymbols, dataSymbols);
        candidates = [.. Enumerable.Range(1, width).Where(count => count == 1 || (width / count * symbols >= 3 * plan.ReceiveAntennas && (width / count) > width / (count + 1)))
            .Select(count => new ToneMap(plan, count))];
        finest = new(plan, plan.ActiveSubcarriers);
        captured = new double[candidates.Length];
        (even, odd) = (new Iq[plan.ActiveSubcarriers], new Iq[plan.ActiveSubcarriers]);
    }

    /// <summary>Takes in the estimator's last user. Even repeats are paired with odd ones, so noise adds nothing on average.</summary>
    public void Add(int user, PilotEstimator estimator, ReadOnlySpan<double> noisePower)
    {
        var active = plan.ActiveSubcarriers;
        for (var link = 0; link < plan.UserAntennas[user] * plan.ReceiveAntennas; link++, links++)
        {
            var (sender, antenna) = Math.DivRem(link, plan.ReceiveAntennas);
            Array.Clear(even);
            Array.Clear(odd);
            var scale = new Iq((float)(1 / Math.Sqrt(noisePower[antenna]) / (plan.Pilots / 2)), 0);
            for (var repeat = 0; repeat < plan.Pilots / 2 * 2; repeat++)
            {
                IqMath.AddScaled(estimator.Estimates(user, repeat, sender).Slice(antenna * active, active), scale, repeat % 2 == 0 ? even : odd);
            }

            energy += Captured(finest, estimator.Ramp);
            for (var candidate = 0; candidate < candidates.Length; candidate++)
            {
                captured[candidate] += Captured(candidates[candidate], estimator.Ramp);
            }
        }
    }

    /// <param name="unresolved">The share of the channel's energy that varies within the chosen tones, beyond what noise explains.</param>
    public ToneMap Choose(out double unresolved)
    {
        // Variation inside a tone acts as noise, so the stronger the signal, the less of it can be borne.
        var snr = energy / links;
        var bearable = Math.Clamp(0.1 / (snr * plan.Users), 0.003, 0.03);
        var doubt = 3 * Math.Sqrt(links / 2 / plan.ActiveSubcarriers) / (plan.Pilots / 2);
        double Loss(int candidate) => Math.Max(0, energy - captured[candidate] - doubt) / energy;
        var chosen = Enumerable.Range(0, candidates.Length).FirstOrDefault(candidate => !(Loss(candidate) > bearable), candidates.Length - 1);
        unresolved = Loss(chosen);
        return candidates[chosen];
    }

    private double Captured(ToneMap tones, ReadOnlySpan<Iq> ramp)
    {
        var sum = 0.0;
        for (var tone = 0; tone < tones.Count; tone++)
        {
            var (first, width) = (tones.First(tone), tones.Width(tone));
            var product = IqMath.Correlate(even.AsSpan(first, width), ramp[first..]) * IqMath.Correlate(odd.AsSpan(first, width), ramp[first..]).Conjugate();
            sum += product.I / width;
        }

        return sum / plan.ActiveSubcarriers;
    }
}
