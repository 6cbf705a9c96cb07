using System.Numerics.Tensors;
using Testbed.Air.Frames;
using Testbed.Air.Receiver;
using Testbed.Mimo;
using Testbed.Mimo.Algebra;
using Testbed.Mimo.Estimation;

namespace Testbed.Air.Interference;

/// <summary>
/// The noise covariance, averaged over the clean symbols of recent silences. It is the quietest level that the room holds
/// for a fair share of the time: bursts above it are left out, and interference that hardly pauses becomes part of it.
/// </summary>
internal sealed class NoiseFloor
{
    private const int MemorySilences = 16;

    // The floor starts again when no symbol has matched it for so many frames, or when such a share of recent ones is quieter.
    private const int MaxFramesWithoutMatch = 16;
    private const double MaxQuieterShare = 0.25;
    private const double QuieterSigmas = -4.5;

    /// <summary>How far the clean symbols of a first silence may lie on either side of their level.</summary>
    private const double FirstSigmas = 3;

    // The share of a narrowband interferer's power that may lie on the subcarriers in use: as the FFT leaves it, and once cancelled.
    private const double MaxLeakage = 0.1;
    private const double MaxCancelledLeakage = 0.004;

    /// <summary>The leakage canceller is set again when the users' level has changed by this factor.</summary>
    private const double MaxSignalChange = 4;

    /// <summary>White noise stays below this <see cref="Unevenness"/>.</summary>
    private const double MaxEvenScatter = 1.5;

    private readonly FramePlan plan;
    private readonly ToneMap tones;
    private readonly Measurement measurement;
    private readonly ToneCovariances silence;
    private readonly SymbolPowers plain;
    private readonly SymbolPowers whitened;
    private readonly TransientTest transient;
    private readonly bool[] leftOut;
    private int framesWithoutMatch;
    private double quieterShare;
    private int frames;
    private int symbolsHeld;
    private double meanLogDeterminant;
    private double scatter;
    private bool hasCancelled;
    private int cancelledMask;
    private double cancelledSignalLevel;

    /// <summary>The covariances are kept as the noise of <paramref name="measurement"/>.</summary>
    public NoiseFloor(FramePlan plan, ToneMap tones, Measurement measurement)
    {
        this.plan = plan;
        this.tones = tones;
        this.measurement = measurement;
        Mask = new(plan, tones);
        Leakage = new(plan);
        Sample = new(plan, Mask);
        Whitener = new(plan.ReceiveAntennas);
        Band = new(plan.ReceiveAntennas, plan.ReceiveAntennas);
        silence = new(plan, tones, Mask, PrecisionFactor.Complex);
        plain = new(plan, Mask, plan.SilenceSymbols);
        whitened = new(plan, Mask, plan.SilenceSymbols);
        transient = new(plan.SilenceSymbols);
        leftOut = new bool[plan.SilenceSymbols];
    }

    public SubcarrierMask Mask { get; }

    public LeakageCanceller Leakage { get; }

    public Whitener Whitener { get; }

    public NoiseSample Sample { get; }

    /// <summary>The covariance over the whole band.</summary>
    public ComplexMatrix Band { get; }

    /// <summary>False until a silence has been clean.</summary>
    public bool IsKnown => symbolsHeld > 0;

    /// <summary>The silent symbols that the covariances are the mean of.</summary>
    public int Symbols => symbolsHeld;

    /// <summary>Goes up whenever the floor starts again, after which nothing whitened before compares with what follows.</summary>
    public int Epoch { get; private set; }

    /// <summary>
    /// The mean power on one antenna and subcarrier. Set it before the first frame where it is known, so that a first silence
    /// inside a burst is not taken for the floor.
    /// </summary>
    public double? Power { get; set; }

    /// <summary>log det N₀ in nats, without bias: of the last silence if that was all clean, and else the recent mean.</summary>
    public double LogDeterminant { get; private set; }

    /// <summary>The independent samples in the mean power of one whitened symbol.</summary>
    public double Degrees => 1 / ((Unevenness / (plan.ReceiveAntennas * Mask.Kept)) + LeakageVariance);

    /// <summary>
    /// How many times more the whitened noise scatters over the subcarriers than white noise does. One whitener serves the
    /// whole band, so interference that differs over it leaves its power in fewer samples.
    /// </summary>
    public double Unevenness => scatter > MaxEvenScatter ? scatter : 1;

    /// <summary>What leakage adds to that mean's variance. It enters all subcarriers at once, and so counts as a single sample.</summary>
    public double LeakageVariance => Math.Pow(LeakageShare / plan.ReceiveAntennas, 2);

    /// <summary>The share of the power from a narrowband interferer's direction that is its leakage, at most.</summary>
    private double LeakageShare =>
        1 - (1 / (1 + ((Leakage.IsActive ? MaxCancelledLeakage : MaxLeakage) * plan.ReceiveAntennas * Mask.NarrowbandLevel)));

    /// <summary>The independent samples in a symbol's power before whitening, when all of it may come from one direction.</summary>
    private double PlainDegrees => 1 / ((Mask.Unevenness / Mask.Kept) + (LeakageShare * LeakageShare));

    /// <summary>Forgets the floor. The next silence sets it.</summary>
    public void Restart()
    {
        Sample.Restart();
        hasCancelled = false;
        StartEpoch();
    }

    /// <summary>Brings the leakage canceller up to date, between frames. What it leaves is another floor.</summary>
    /// <param name="signalLevel">The users' power over the noise, as last measured.</param>
    public void UpdateLeakage(double signalLevel)
    {
        var ratio = (1 + signalLevel) / (1 + cancelledSignalLevel);
        var signalHasChanged = Leakage.IsActive && ratio is > MaxSignalChange or < 1 / MaxSignalChange;
        if (Mask.Version == cancelledMask && !signalHasChanged)
        {
            return;
        }

        var wasActive = Leakage.IsActive;
        cancelledMask = Mask.Version;
        cancelledSignalLevel = signalLevel;
        Leakage.Set(Mask, signalLevel);
        if (IsKnown && (wasActive || Leakage.IsActive))
        {
            StartEpoch();
        }

        // The peaks of an interferer with echoes keep changing the mask a little, and the sample must still fill.
        if (Leakage.IsActive && !hasCancelled)
        {
            Sample.Restart();
            hasCancelled = true;
        }
    }

    /// <summary>Judges a silence, and learns from its clean symbols. False if they have no regular covariance.</summary>
    /// <param name="spectra">The silence. Subcarriers that are left out are zeroed.</param>
    /// <param name="hit">Receives the symbols that are louder than the floor.</param>
    public bool TryAdd(IqBuffer spectra, Span<bool> hit)
    {
        plain.Measure(spectra);
        if (!double.IsNormal(TensorPrimitives.Sum(plain.Means)))
        {
            return false;
        }

        if (IsKnown)
        {
            CompareWithFloor(spectra, hit);
        }
        else
        {
            CompareWithEachOther(hit);
        }

        if (IsOutdated(hit))
        {
            Restart();
            CompareWithEachOther(hit);
        }

        return TryLearn(spectra);
    }

    private void StartEpoch()
    {
        Power = null;
        symbolsHeld = 0;
        frames = 0;
        framesWithoutMatch = 0;
        quieterShare = 0;
        Epoch++;
    }

    private void CompareWithFloor(IqBuffer spectra, Span<bool> hit)
    {
        whitened.Measure(spectra, Whitener);
        PowerTest.MarkHits(whitened.Means, 1, Degrees * symbolsHeld / (symbolsHeld + 1), hit);
        transient.MarkHits(whitened.Means, Degrees, hit);
        var quieterBelow = Power * PowerTest.Limit(PlainDegrees, QuieterSigmas);
        for (var symbol = 0; symbol < hit.Length; symbol++)
        {
            leftOut[symbol] = hit[symbol] || plain.Means[symbol] < quieterBelow;
        }
    }

    private void CompareWithEachOther(Span<bool> hit)
    {
        Mask.Forget();
        for (var symbol = 0; symbol < hit.Length; symbol++)
        {
            Mask.Add(plain.Subcarriers(symbol));
        }

        Mask.Update();
        Mask.Forget();
        plain.Average();
        var highestLevel = TensorPrimitives.Min(plain.Means) / PowerTest.Limit(PlainDegrees, -FirstSigmas / 2);
        var limit = Math.Min(highestLevel, Power ?? highestLevel) * PowerTest.Limit(PlainDegrees, FirstSigmas);
        for (var symbol = 0; symbol < hit.Length; symbol++)
        {
            hit[symbol] = plain.Means[symbol] > limit;
        }

        hit.CopyTo(leftOut);
    }

    private bool IsOutdated(ReadOnlySpan<bool> hit)
    {
        var matching = leftOut.AsSpan().Count(false);
        var quieter = hit.Count(false) - matching;
        frames = Math.Min(frames + 1, MemorySilences);
        framesWithoutMatch = matching > 0 ? 0 : framesWithoutMatch + 1;
        quieterShare += (((double)quieter / hit.Length) - quieterShare) / frames;
        return framesWithoutMatch >= MaxFramesWithoutMatch || quieterShare > MaxQuieterShare;
    }

    private bool TryLearn(IqBuffer spectra)
    {
        LogDeterminant = meanLogDeterminant;
        var clean = leftOut.AsSpan().Count(false);
        var isWhole = clean == leftOut.Length;
        if (!isWhole && !silence.HasEnoughIn(clean))
        {
            return true;
        }

        for (var symbol = 0; symbol < leftOut.Length; symbol++)
        {
            if (!leftOut[symbol])
            {
                Mask.Add(plain.Subcarriers(symbol));
            }
        }

        // What was averaged over other subcarriers soon has to go.
        var held = Mask.Update() ? Math.Min(symbolsHeld, plan.SilenceSymbols) : symbolsHeld;
        Sample.Add(spectra, leftOut, Power);
        Mask.Apply(spectra, 0, leftOut.Length);
        silence.SetFrom(spectra, leftOut);
        if (!silence.TryFinish())
        {
            return !isWhole;
        }

        symbolsHeld = Math.Min(held + clean, MemorySilences * plan.SilenceSymbols);
        Blend((double)clean / symbolsHeld);
        LogDeterminant = isWhole ? silence.MeanLogDeterminant : meanLogDeterminant;
        if (!Whitener.TrySet(Band, (double)symbolsHeld * Mask.Kept))
        {
            return false;
        }

        if (symbolsHeld < MemorySilences * plan.SilenceSymbols || Unevenness > 1)
        {
            LearnScatter(spectra, (double)clean / symbolsHeld);
        }

        return true;
    }

    private void LearnScatter(IqBuffer spectra, double weight)
    {
        whitened.Measure(spectra, Whitener);
        scatter += weight * ((plan.ReceiveAntennas * whitened.MeanScatter(leftOut)) - scatter);
    }

    private void Blend(double weight)
    {
        meanLogDeterminant += weight * (silence.MeanLogDeterminant - meanLogDeterminant);
        for (var tone = 0; tone < tones.Count; tone++)
        {
            measurement.Noise(tone).View.Combine(1 - weight, silence[tone], weight);
            Band.View.Combine(tone == 0 ? 0 : 1, measurement.Noise(tone), (double)Mask.KeptIn(tone) / Mask.Kept);
        }

        Power = Band.View.Trace() / plan.ReceiveAntennas;
    }
}
