using Testbed.Air.Frames;
using Testbed.Air.Receiver;
using Testbed.Dsp;

namespace Testbed.Air.Interference;

/// <summary>Tallies what a receiver has met in the room over a run, in fixed memory.</summary>
internal sealed class InterferenceLog(FramePlan plan, ToneMap toneMap, NoiseFloor floor)
{
    private const int MaxSlices = 256;
    private const double SameToneSubcarriers = 0.25;
    private const int MaxTones = 2 * ToneCanceller.MaxTones;

    /// <summary>A start-of-burst transient hits the first silent symbol of nearly every frame, and hardly ever the last.</summary>
    private const double TransientShare = 0.8;

    // Bursts that hit this share of the data, and so many times that of the silence, keep step with the frames.
    private const double MinInStepShare = 0.02;
    private const double InStepFactor = 4;

    /// <summary>What lasts for fewer frames is not steady.</summary>
    private const int MinSteadyFrames = 4;

    /// <summary>Narrowband interference that reads this far below its highest is fading from the mask's memory.</summary>
    private const double MaxNarrowbandFallDb = 3;

    /// <summary>The floor is raised at so many times its lowest.</summary>
    private const double RaisedFloor = 2;

    /// <summary>Noise is coloured where taking it as flat loses more than this share of the SNR.</summary>
    private const double MinColourLoss = 0.05;

    // Bursts were missed if the data shows less than this share of what the silence does, by so many standard errors.
    private const double MinFoundShare = 0.7;
    private const double MissedSigmas = 3;

    private readonly BurstMeter silenceBursts = new();
    private readonly BurstMeter dataBursts = new();
    private readonly WelchSpectrum burstSpectrum = WelchSpectrum.Hann(plan.FftSize);
    private readonly Slice[] slices = new Slice[MaxSlices];
    private readonly List<ToneRecord> tones = new(MaxTones);
    private int sliceCount;
    private long framesPerSlice = 1;
    private long frames;
    private long firstSymbolHits;
    private long lastSymbolHits;
    private long narrowbandFrames;
    private long dataFrames;
    private int epoch;
    private long hitInARow;
    private long onsetSymbols;
    private Narrowband narrowband;
    private double highestNarrowbandDb = double.NegativeInfinity;

    private double NoisePerSample => floor.Power!.Value / plan.FftSize;

    /// <summary>Takes in a frame's silence. The samples are those of its first symbols, without the tones.</summary>
    public void AddSilence(long start, IqBuffer samples, ReadOnlySpan<bool> hit, IReadOnlyList<TrackedTone> cancelled)
    {
        firstSymbolHits += hit[0] ? 1 : 0;
        lastSymbolHits += hit[^1] ? 1 : 0;
        CountOnset(hit);
        ref var slice = ref SliceFor(start);
        slice.Floor += NoisePerSample;
        slice.Symbols += hit.Length;
        slice.Hit += hit.Count(true);

        var blocksPerSymbol = Math.Max(1, plan.SymbolSamples / BurstMeter.BlockSamples);
        for (var symbol = 0; symbol < Math.Min(hit.Length, samples.Length / plan.SymbolSamples); symbol++)
        {
            if (hit[symbol])
            {
                MeasureBurst(samples, symbol * plan.SymbolSamples, blocksPerSymbol);
            }
            else
            {
                silenceBursts.AddQuiet(blocksPerSymbol);
            }
        }

        for (var index = 0; index < cancelled.Count; index++)
        {
            if (cancelled[index] is { IsConfirmed: true, Power: > 0 } tone)
            {
                AddTone(tone);
                slice.Tones += tone.Power;
            }
        }

        if (floor.Mask.HasNarrowband)
        {
            // The mask is slow to let go, so its last frames understate an interferer that has stopped.
            var latest = floor.Mask.Describe();
            highestNarrowbandDb = Math.Max(highestNarrowbandDb, latest.LevelDb);
            narrowband = latest.LevelDb > highestNarrowbandDb - MaxNarrowbandFallDb ? latest : narrowband;
            narrowbandFrames++;
        }
    }

    /// <summary>Takes in the data of the frame whose silence came last, if its clean symbols were what the pilots predicted.</summary>
    public void AddData(IqBuffer spectra, ReadOnlySpan<bool> hit, double cleanPower)
    {
        var hits = hit.Count(true);
        dataFrames++;
        slices[sliceCount - 1].Symbols += hit.Length;
        slices[sliceCount - 1].Hit += hits;
        dataBursts.AddQuiet(hit.Length - hits);
        for (var symbol = 0; symbol < hit.Length && hits > 0; symbol++)
        {
            if (hit[symbol])
            {
                var power = MeanPower(spectra, symbol * plan.ActiveSubcarriers, plan.ActiveSubcarriers);
                var excess = (power * plan.ActiveSubcarriers / floor.Mask.Kept) - cleanPower;
                dataBursts.AddBusy(excess / floor.Power!.Value, floor.Mask.Kept);
            }
        }
    }

    /// <summary>What has been seen so far.</summary>
    public RoomReport Report()
    {
        var used = slices[..sliceCount];
        var lowest = used.Select(slice => slice.MeanFloor).DefaultIfEmpty().Min();
        var raised = Array.FindAll(used, slice => slice.MeanFloor > RaisedFloor * lowest);
        var raisedFrames = raised.Sum(slice => slice.Frames);
        var isTransient = firstSymbolHits > TransientShare * frames && lastSymbolHits < (1 - TransientShare) * frames;

        // The silence measures a burst best, but one that keeps step with the frames may miss it.
        var keepsStep = dataBursts.BusyShare > Math.Max(MinInStepShare, InStepFactor * silenceBursts.BusyShare);
        var bursts = keepsStep ? dataBursts : silenceBursts;
        var hasNarrowband = narrowbandFrames >= MinSteadyFrames;
        var colour = Colour();
        return new()
        {
            SymbolsHit = used.Sum(slice => slice.Hit),
            SymbolsHitShare = (double)used.Sum(slice => slice.Hit) / Math.Max(1, used.Sum(slice => slice.Symbols)),
            OnsetShare = (double)onsetSymbols / Math.Max(1, used.Sum(slice => slice.Symbols)),
            Bursts = bursts.Describe(),
            BurstSpectrumDbfs = burstSpectrum.Segments > 0 ? burstSpectrum.ToDbfs() : null,
            BurstsStartFrames = isTransient,
            Tones = [.. tones.Select(Describe).OrderByDescending(tone => tone.LevelDb)],
            Narrowband = hasNarrowband
                ? narrowband with { LevelDb = highestNarrowbandDb, TimeShare = (double)narrowbandFrames / frames }
                : null,
            Colour = colour,
            Steady = hasNarrowband || colour is not null ? SteadyLevel.Of(floor.Sample) : null,
            BurstsWereMissed = !isTransient && WereBurstsMissed(),
            DirectionalDb = floor.IsKnown ? DirectionalDb() : null,
            FloorDbfs = Decibels.FromPower(used.Select(slice => slice.MeanFloor).LastOrDefault()),
            FloorRiseDb = raisedFrames >= MinSteadyFrames
                ? Decibels.FromPower(raised.Sum(slice => slice.Floor) / raisedFrames / lowest)
                : 0,
            FloorRiseShare = (double)raisedFrames / Math.Max(1, frames),
            Timeline = [.. used.Select(Describe)],
        };
    }

    private static double MeanPower(IqBuffer samples, int first, int count)
    {
        var energy = 0.0;
        for (var antenna = 0; antenna < samples.Channels; antenna++)
        {
            energy += IqMath.Energy(samples[antenna].Slice(first, count));
        }

        return energy / (samples.Channels * count);
    }

    /// <summary>Steady interference hits whole silences until the floor starts again with it.</summary>
    private void CountOnset(ReadOnlySpan<bool> hit)
    {
        onsetSymbols += floor.Epoch == epoch ? 0 : hitInARow;
        epoch = floor.Epoch;
        hitInARow = hit.Contains(false) ? 0 : hitInARow + hit.Length;
    }

    private ColouredNoise? Colour()
    {
        var colour = new NoiseColour(floor.Sample);
        var overBand = colour.Loss(new(plan, 1));
        if (overBand < MinColourLoss && floor.Mask.Unevenness == 1)
        {
            return null;
        }

        var inTones = colour.Loss(toneMap);
        var finest = ToneChooser.Candidates(plan, plan.DataSymbols).Last();
        var finerIsBetter = inTones - colour.Loss(new(plan, finest)) > MinColourLoss;
        return new(inTones, finerIsBetter ? finest : null);
    }

    /// <summary>Bursts know nothing of the frame, so they hit as much of the data as of the silence.</summary>
    private bool WereBurstsMissed()
    {
        var expected = silenceBursts.Describe()?.TimeShare ?? 0;

        // A frame that was dropped may have been hit throughout, and a long burst makes a whole silence one sample.
        var found = 1 - ((1 - dataBursts.BusyShare) * dataFrames / frames);
        var error = Math.Sqrt(expected * (1 - expected) / frames);
        return found < MinFoundShare * expected && found < expected - (MissedSigmas * error);
    }

    private void MeasureBurst(IqBuffer samples, int first, int blocks)
    {
        var length = plan.SymbolSamples / blocks;
        for (var block = 0; block < blocks; block++)
        {
            silenceBursts.AddBusy((MeanPower(samples, first + (block * length), length) / NoisePerSample) - 1, length);
        }

        var antenna = (int)(burstSpectrum.Segments % samples.Channels);
        burstSpectrum.Add(samples[antenna].Slice(first + plan.WindowOffset, plan.FftSize));
    }

    private void AddTone(TrackedTone tone)
    {
        var index = 0;
        while (index < tones.Count && Math.Abs(tones[index].Frequency - tone.Frequency) * plan.FftSize > SameToneSubcarriers)
        {
            index++;
        }

        var level = tone.Power / NoisePerSample;
        if (index < tones.Count)
        {
            tones[index] = new(tone.Frequency, tones[index].LevelSum + level, tones[index].Frames + 1);
        }
        else if (index < MaxTones)
        {
            tones.Add(new(tone.Frequency, level * TrackedTone.SilencesToConfirm, TrackedTone.SilencesToConfirm));
        }
    }

    private ref Slice SliceFor(long start)
    {
        if (frames++ % framesPerSlice == 0)
        {
            if (sliceCount == MaxSlices)
            {
                HalveResolution();
            }

            slices[sliceCount++] = new() { Start = start };
        }

        slices[sliceCount - 1].Frames++;
        return ref slices[sliceCount - 1];
    }

    private void HalveResolution()
    {
        sliceCount /= 2;
        framesPerSlice *= 2;
        for (var index = 0; index < sliceCount; index++)
        {
            var later = slices[(2 * index) + 1];
            slices[index] = slices[2 * index];
            slices[index].Frames += later.Frames;
            slices[index].Symbols += later.Symbols;
            slices[index].Hit += later.Hit;
            slices[index].Floor += later.Floor;
            slices[index].Tones += later.Tones;
        }
    }

    private ToneLine Describe(ToneRecord tone) =>
        new(tone.Frequency * plan.SampleRateHz, Decibels.FromPower(tone.LevelSum / tone.Frames), Math.Min(1, (double)tone.Frames / frames));

    private static TimeSlice Describe(Slice slice) => new(
        slice.Start,
        (double)slice.Hit / slice.Symbols,
        Decibels.FromPower(slice.MeanFloor),
        slice.Tones > 0 ? Decibels.FromPower(slice.Tones / slice.Frames) : null);

    private double? DirectionalDb() => floor.Whitener.IsDiagonal ? null : RoomReport.Directional(floor.Band);

    private readonly record struct ToneRecord(double Frequency, double LevelSum, long Frames);

    /// <summary>Sums over a stretch of frames.</summary>
    private struct Slice
    {
        public long Start;
        public long Frames;
        public long Symbols;
        public long Hit;
        public double Floor;
        public double Tones;

        public readonly double MeanFloor => Floor / Frames;
    }
}
