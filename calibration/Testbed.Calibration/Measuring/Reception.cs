using System.Numerics;
using Testbed.Air.Acquisition;
using Testbed.Air.Interference;
using Testbed.Dsp;

namespace Testbed.Calibration.Measuring;

/// <summary>A sounding as one radio received it: its carrier offset, its timing, and each link's response.</summary>
internal sealed class Reception
{
    private const int Paths = 5;
    private readonly IqBuffer samples;
    private readonly int first;
    private readonly Iq[,][][] halves;
    private readonly Iq[][] pathRamps;

    /// <param name="sounding">What was sent.</param>
    /// <param name="samples">What came.</param>
    /// <param name="first">Where the preamble puts the start of the training.</param>
    /// <param name="roughTurnsPerSample">The carrier offset according to the preamble.</param>
    public Reception(Sounding sounding, IqBuffer samples, int first, double roughTurnsPerSample)
    {
        Sounding = sounding;
        this.samples = samples;
        this.first = first;
        TurnsPerSample = AcrossCycles(WithinSlots(roughTurnsPerSample));
        Parts = new(sounding, samples, first, TurnsPerSample);
        pathRamps = [.. Enumerable.Range(-Paths / 2, Paths).Select(delay => Ramp(delay))];
        halves = new Iq[Antennas, sounding.Slots.Count][][];
        foreach (var (antenna, slot) in Links)
        {
            halves[antenna, slot] = [Mean(antenna, slot, 0), Mean(antenna, slot, 1)];
        }
    }

    public Sounding Sounding { get; }

    public Components Parts { get; }

    /// <summary>The carrier offset.</summary>
    public double TurnsPerSample { get; }

    public int Antennas => samples.Channels;

    /// <summary>The start of the burst on the sender's clock.</summary>
    public long SentTime { get; init; }

    /// <summary>The start of the burst on this radio's clock, to the nearest sample or so.</summary>
    public long ArrivalTime { get; init; }

    public IEnumerable<(int Antenna, int Slot)> Links =>
        Enumerable.Range(0, Antennas * Sounding.Slots.Count).Select(link => Math.DivRem(link, Sounding.Slots.Count));

    /// <summary>Two independent estimates of a link's response, in each bin.</summary>
    public Iq[][] Halves(int antenna, int slot) => halves[antenna, slot];

    public Components Mirrored() => new(Sounding, samples, first, TurnsPerSample, mirrorOf: Parts);

    /// <summary>The receiver's stamp less the sender's, for the strongest path.</summary>
    public double TransitSamples() => (ArrivalTime - SentTime) + PeakSearch.Find(Sounding.Prefix / 4, delay =>
    {
        var ramp = Ramp(delay);
        float PowerOf(Iq[][] both) => (IqMath.Correlate(both[0], ramp) + IqMath.Correlate(both[1], ramp)).Power;
        return Links.Sum(link => (double)PowerOf(halves[link.Antenna, link.Slot]));
    });

    /// <summary>A link's received power in units of full scale, with the noise taken out.</summary>
    public double Power(int antenna, int slot) =>
        MeanPerBin(slot, cycle => IqMath.Energy(Parts.Signal(antenna, cycle, slot))) - Error(antenna, slot);

    /// <summary>The share of the received power that stayed in phase throughout: near 1 unless the channel moves.</summary>
    public double Steadiness() =>
        Links.Sum(link => IqMath.Correlate(halves[link.Antenna, link.Slot][0], halves[link.Antenna, link.Slot][1]).I) / Sounding.Bins
            / Links.Sum(link => Power(link.Antenna, link.Slot));

    /// <summary>The noise within the sounded band, between any bursts in the longer of the silences around the sounding.</summary>
    public double NoisePower(int antenna)
    {
        var before = first - Preamble.BurstSamples;
        var after = samples.Length - first - Sounding.TrainingSamples - (2 * Sounding.Prefix);
        var whole = new IqBuffer(1, Math.Max(before, after));
        (before > after ? samples[antenna][..before] : samples[antenna][^after..]).CopyTo(whole[0]);
        var silence = (CaptureCleaner.WithoutBursts(whole)?.Clean is { Length: >= DcOffset.MinSamples } clean ? clean : whole)[0];
        return ((IqMath.Energy(silence) / silence.Length) - Math.Pow(DcOffset.Of(silence).Value.Magnitude, 2)) * Sounding.Bins
            / Sounding.Period;
    }

    public Evidence Evidence(int antenna, int slot)
    {
        // Neighbouring delays share noise where the sounding is narrower than the sample rate.
        var noise = Math.Max(Error(antenna, slot), 1e-30);
        var both = halves[antenna, slot];
        var inPhase = pathRamps.Sum(ramp => (double)(IqMath.Correlate(both[0], ramp) * IqMath.Correlate(both[1], ramp).Conjugate()).I);
        return new(
            inPhase / (noise * Math.Sqrt(2.0 * Paths * Sounding.Period * Sounding.Bins) / Sounding.Cycles),
            Power(antenna, slot) / (noise * Math.Sqrt(2.0 / Sounding.Bins / Sounding.Cycles)),
            1);
    }

    /// <summary>Whether any of the radio's chains carries an antenna of the sender.</summary>
    public bool Hears(int sender) =>
        Links.Where(link => Sounding.Slots[link.Slot].Antenna == sender)
            .Aggregate(default(Evidence), (sum, link) => sum + Evidence(link.Antenna, link.Slot)).IsSure;

    private Iq[] Ramp(double delaySamples) =>
        [.. Enumerable.Range(0, Sounding.Bins).Select(bin => Iq.FromTurns(-Sounding.Frequency(bin) * delaySamples))];

    /// <summary>The power of noise and distortion in one bin of one cycle.</summary>
    private double Error(int antenna, int slot) => MeanPerBin(slot, cycle => IqMath.Energy(Parts.Noise(antenna, cycle, slot)));

    /// <summary>The weighted mean of an energy over the cycles, for each bin.</summary>
    private double MeanPerBin(int slot, Func<int, double> energy) =>
        Enumerable.Range(0, Sounding.Cycles).Sum(energy) / Parts.Weights.SumOfProducts(slot, slot) / Sounding.Bins;

    /// <summary>
    /// Refines the offset from the turn between one symbol and the next. Matching the symbol first keeps noise and
    /// stray carriers out.
    /// </summary>
    private double WithinSlots(double turnsPerSample)
    {
        var sum = Complex.Zero;
        var step = Sounding.SymbolSamples;
        var known = Sounding.Symbol.Slice(Sounding.Prefix / 2, Sounding.Period).ToArray();
        IqMath.Rotate(known, 0, turnsPerSample);
        var weights = SymbolWeights();
        for (var path = 0; path < Antennas * Paths; path++)
        {
            var training = samples[path / Paths][(first + (Sounding.Prefix / 2) + (path % Paths) - (Paths / 2))..];
            var previous = default(Iq);
            for (var symbol = 0; symbol < Sounding.TrainingSamples / step; symbol++)
            {
                var match = IqMath.Correlate(training.Slice(symbol * step, known.Length), known) * weights[symbol];
                sum += symbol % Sounding.Repeats == 0 ? default : match * previous.Conjugate();
                previous = match;
            }
        }

        return turnsPerSample + (Math.IEEERemainder((sum.Phase / Math.Tau) - (1.0 / Sounding.Repeats) - (turnsPerSample * step), 1) / step);
    }

    /// <summary>Turns down each symbol that is much louder than the quietest of its slot's, as one inside a burst is.</summary>
    private float[] SymbolWeights()
    {
        const double Tolerance = 2;
        var length = Sounding.SymbolSamples;
        double Energy(int symbol) =>
            Enumerable.Range(0, Antennas).Sum(antenna => IqMath.Energy(samples[antenna].Slice(first + (symbol * length), length)));
        int SlotOf(int symbol) => symbol / Sounding.Repeats % Sounding.Slots.Count;
        double[] energies = [.. Enumerable.Range(0, Sounding.TrainingSamples / length).Select(Energy)];
        var limits = energies.Index()
            .GroupBy(entry => SlotOf(entry.Index))
            .ToDictionary(slot => slot.Key, slot => Tolerance * slot.Min(entry => entry.Item));
        return [.. energies.Select((energy, symbol) => energy > limits[SlotOf(symbol)] ? (float)(limits[SlotOf(symbol)] / energy) : 1)];
    }

    /// <summary>Refines it further over ever longer lags, each short enough for the last to settle its whole turns.</summary>
    private double AcrossCycles(double turnsPerSample)
    {
        var parts = new Components(Sounding, samples, first, turnsPerSample);
        var perCycle = 0.0;
        var longest = Math.Max(1, 2 * Sounding.Cycles / 3);
        for (var lag = 1; ; lag = Math.Min(4 * lag, longest))
        {
            var sum = Complex.Zero;
            foreach (var (antenna, slot) in Links)
            {
                for (var cycle = lag; cycle < Sounding.Cycles; cycle++)
                {
                    sum += IqMath.Correlate(parts.Signal(antenna, cycle, slot), parts.Signal(antenna, cycle - lag, slot));
                }
            }

            perCycle += Math.IEEERemainder((sum.Phase / Math.Tau) - (perCycle * lag), 1) / lag;
            if (lag == longest)
            {
                return turnsPerSample + (perCycle * Sounding.Cycles / Sounding.TrainingSamples);
            }
        }
    }

    private Iq[] Mean(int antenna, int slot, int half)
    {
        var mean = new Iq[Sounding.Bins];
        var scale = (float)(1 / Parts.Weights.SumOfHalf(slot, half));
        for (var cycle = half; cycle < Sounding.Cycles; cycle += 2)
        {
            IqMath.AddScaled(Parts.Signal(antenna, cycle, slot), new(scale, 0), mean);
        }

        return mean;
    }
}
