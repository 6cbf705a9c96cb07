using Testbed.Air.Frames;
using Testbed.Air.Interference;
using Testbed.Dsp;

namespace Testbed.Air.Receiver;

/// <summary>Picks, from probes, the fewest tones over which the channel and the noise are still flat.</summary>
internal sealed class ToneChooser
{
    private const int MinSamplesPerAntenna = 3;

    // Variation inside a tone acts as noise. It may add this share to the noise, and lie within these shares of the channel's energy.
    private const double BearableShareOfNoise = 0.1;
    private const double MinBearableShare = 0.003;
    private const double MaxBearableShare = 0.03;

    /// <summary>The share of the SNR that may be lost by taking the noise as constant over each tone.</summary>
    private const double BearableNoiseLoss = 0.03;

    // A channel counts as flat unless it surely is not. Once it is not, too few tones do more harm than too many.
    private const double SureSigmas = 3;
    private const double LikelySigmas = 1;

    /// <summary>A tone stays wide enough that a frame's estimate of it holds at most so many times as much error as signal.</summary>
    private const double MaxErrorOverSignal = 2.5;

    // The probes are enough once they would show this share of the energy to vary between so many tones of a subband.
    private const double MaxHiddenShare = 0.05;
    private const int RevealingTones = 4;

    private readonly FramePlan plan;

    // The candidates from coarse to fine, and then one tone for each subcarrier, which captures all of the energy.
    private readonly ToneMap[] maps;
    private readonly double[] captured;
    private readonly Iq[] even;
    private readonly Iq[] odd;
    private double links;
    private double noiseVariancePerTone;

    public ToneChooser(FramePlan plan, int dataSymbols)
    {
        this.plan = plan;
        maps = [.. Candidates(plan, dataSymbols).Append(plan.ActiveSubcarriers).Select(count => new ToneMap(plan, count))];
        captured = new double[maps.Length];
        even = new Iq[plan.ActiveSubcarriers];
        odd = new Iq[plan.ActiveSubcarriers];
    }

    /// <summary>Whether noise could still hide a variation that calls for more tones, as it does for weak users.</summary>
    public bool NeedsProbes => FinestCandidate > 0
        && SureSigmas * Deviation(RevealingTones * plan.Subbands) > MaxHiddenShare * Energy;

    private int FinestCandidate => maps.Length - 2;

    private double Energy => captured[^1];

    /// <summary>The tones per subband that the frame has enough samples for, from the fewest up.</summary>
    public static IEnumerable<int> Candidates(FramePlan plan, int dataSymbols)
    {
        var width = plan.ActiveSubcarriers / plan.Subbands;
        var symbols = Math.Min(plan.SilenceSymbols, dataSymbols);
        bool HasEnoughSamples(int count) => width / count * symbols >= MinSamplesPerAntenna * plan.ReceiveAntennas;
        bool IsMostOfItsWidth(int count) => width / count > width / (count + 1);
        return Enumerable.Range(1, width).Where(count => count == 1 || (HasEnoughSamples(count) && IsMostOfItsWidth(count)));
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
            noiseVariancePerTone += 0.5 / Math.Pow(mask.Kept * pairs, 2);
            for (var map = 0; map < maps.Length; map++)
            {
                captured[map] += Captured(maps[map], estimator.Ramp, mask);
            }
        }
    }

    /// <param name="silences">Those of the probes.</param>
    /// <param name="unresolved">The share of the channel's energy that varies within the chosen tones, beyond what noise explains.</param>
    public ToneMap Choose(NoiseSample silences, out double unresolved)
    {
        // Narrow tones would take back in the subcarriers that a narrowband interferer has cost.
        var isNarrowband = silences.HasSubcarriersLeftOut && SteadyLevel.Of(silences) is not { FillsBand: true };
        var noise = new NoiseColour(silences);
        double NoiseLoss(int candidate) => isNarrowband ? 0 : noise.Loss(maps[candidate]);
        var snr = Energy / links;
        var bearable = Math.Clamp(BearableShareOfNoise / (snr * plan.Users), MinBearableShare, MaxBearableShare);
        var sigmas = Loss(0, SureSigmas) > bearable ? LikelySigmas : SureSigmas;
        bool IsFineEnough(int candidate) => !(Loss(candidate, sigmas) > bearable) && NoiseLoss(candidate) <= BearableNoiseLoss;

        // The SNR was measured against the noise of the whole band, and tones win back what that loses.
        var snrInTones = snr / (1 - NoiseLoss(0));
        var maxTones = MaxErrorOverSignal * snrInTones * plan.ActiveSubcarriers * plan.Pilots;
        var finest = Enumerable.Range(0, FinestCandidate + 1).LastOrDefault(candidate => maps[candidate].Count <= maxTones);
        var chosen = Enumerable.Range(0, finest).FirstOrDefault(IsFineEnough, finest);
        unresolved = Loss(chosen, SureSigmas);
        return maps[chosen];
    }

    /// <summary>
    /// The share of the energy that some finer map captures beyond a candidate, less so many standard errors. Each tone adds
    /// noise, so for weak users a few tones show what one for each subcarrier cannot.
    /// </summary>
    private double Loss(int candidate, double sigmas)
    {
        var finer = Enumerable.Range(candidate + 1, maps.Length - candidate - 1);
        var finerEnergy = finer.Max(map => captured[map] - (sigmas * Deviation(maps[map].Count)));
        return Energy > 0 ? Math.Max(0, finerEnergy - captured[candidate]) / Energy : 0;
    }

    private double Deviation(int tones) => Math.Sqrt(noiseVariancePerTone * tones);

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
