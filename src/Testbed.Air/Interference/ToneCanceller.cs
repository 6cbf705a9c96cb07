using Testbed.Air.Frames;

namespace Testbed.Air.Interference;

/// <summary>
/// Takes steady carriers out of the samples before the FFT. One that lies between two bins leaks into every subcarrier, so
/// leaving out the nearest would not do. Carriers are looked for in the silence, and fitted anew to each run of symbols.
/// </summary>
internal sealed class ToneCanceller
{
    public const int MaxTones = 8;

    // Unless the silence is disturbed, only the first frames and one in so many pay for a search.
    private const int FirstSearches = 3;
    private const int FramesBetweenSearches = 64;

    /// <summary>A line that adds less than this share to the noise on the active subcarriers, as a DC offset does, is let be.</summary>
    private const double MinHarm = 0.05;

    private const double FirstErrorCells = 0.05;
    private const double WanderHzSquaredPerSecond = 100 * 100;

    private readonly FramePlan plan;
    private readonly ToneFinder finder;
    private readonly ToneFit fit;
    private readonly List<TrackedTone> tones = new(MaxTones);
    private readonly Stack<TrackedTone> spare;
    private long frames;

    /// <param name="plan">The frame.</param>
    /// <param name="silenceSymbols">The length of the run that <see cref="CancelInSilence"/> gets.</param>
    /// <param name="maxSymbols">The longest run.</param>
    public ToneCanceller(FramePlan plan, int silenceSymbols, int maxSymbols)
    {
        this.plan = plan;
        finder = new(silenceSymbols * plan.SymbolSamples);
        fit = new(plan.ReceiveAntennas, plan.SymbolSamples, maxSymbols);
        spare = new(Enumerable.Range(0, MaxTones).Select(_ => new TrackedTone(plan.ReceiveAntennas)));
    }

    public IReadOnlyList<TrackedTone> Tones => tones;

    /// <summary>Whether the last silence confirmed a tone.</summary>
    public bool HasNewTone { get; private set; }

    /// <summary>Set it to have the next silence searched.</summary>
    public bool SearchesNext { get; set; }

    /// <summary>Subtracts the known tones from a run of symbols.</summary>
    public void Cancel(IqBuffer samples, int symbols)
    {
        // Several tones disturb each other's fits, so each is fitted again once the others are out.
        var fitsTwice = tones.Count > 1;
        for (var index = 0; index < tones.Count && fitsTwice; index++)
        {
            fit.Subtract(tones[index], samples, symbols, refines: false);
        }

        foreach (var tone in tones)
        {
            if (fitsTwice)
            {
                fit.Restore(tone, samples, symbols);
            }

            fit.Subtract(tone, samples, symbols, refines: true);
        }
    }

    /// <summary>Does the same for the first run of a frame, in which it also finds new tones and drops those that have gone.</summary>
    public void CancelInSilence(IqBuffer samples, int symbols)
    {
        foreach (var tone in tones)
        {
            tone.IsInThisFrame = false;
            tone.FrequencyVariance += WanderHzSquaredPerSecond * plan.PeriodSeconds / (plan.SampleRateHz * plan.SampleRateHz);
        }

        Cancel(samples, symbols);
        var searches = SearchesNext || frames < FirstSearches || frames % FramesBetweenSearches == 0;
        frames++;
        while (searches && spare.Count > 0)
        {
            searches = TryAddTone(samples, symbols);
        }

        HasNewTone = false;
        for (var index = tones.Count - 1; index >= 0; index--)
        {
            HasNewTone |= tones[index].NoteSilence();
            if (tones[index].IsLost)
            {
                spare.Push(tones[index]);
                tones.RemoveAt(index);
            }
        }
    }

    private bool TryAddTone(IqBuffer samples, int symbols)
    {
        finder.Start(samples);
        while (finder.Next() is { } line)
        {
            if (line.Level * LeakageShare(line.Frequency) < MinHarm || IsBeingCancelled(line.Frequency))
            {
                continue;
            }

            var tone = spare.Peek();
            tone.Start(line.Frequency, Math.Pow(FirstErrorCells / finder.Length, 2));
            fit.Subtract(tone, samples, symbols, refines: true);
            if (tone.Power > 0)
            {
                tones.Add(spare.Pop());
                return true;
            }
        }

        return false;
    }

    /// <summary>What a fit leaves beside its tone is no new tone.</summary>
    private bool IsBeingCancelled(double frequency)
    {
        const double NearCells = 1.5;
        foreach (var tone in tones)
        {
            if (tone.Power > 0 && Math.Abs(Math.IEEERemainder(tone.Frequency - frequency, 1)) * finder.Length < NearCells)
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>The share of a carrier's power that the FFT puts on the active subcarriers.</summary>
    private double LeakageShare(double frequency)
    {
        var share = 0.0;
        for (var subcarrier = 0; subcarrier < plan.ActiveSubcarriers; subcarrier++)
        {
            var gain = plan.BinGain((frequency * plan.FftSize) - plan.Frequency(subcarrier));
            share += gain * gain;
        }

        return share;
    }
}
