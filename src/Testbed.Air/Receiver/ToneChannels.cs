using System.Numerics;
using System.Numerics.Tensors;
using Testbed.Air.Frames;
using Testbed.Air.Interference;
using Testbed.Dsp;
using Testbed.Mimo;

namespace Testbed.Air.Receiver;

/// <summary>Averages a user's estimates over each tone into a measurement, with its repeats brought into phase.</summary>
internal sealed class ToneChannels
{
    private const double MinSnr = 1e-6;

    private readonly FramePlan plan;
    private readonly ToneMap tones;
    private readonly NoiseFloor floor;
    private readonly Measurement measurement;
    private readonly int antennas;

    // Whitened, by estimate, tone, sender and receive antenna.
    private readonly Iq[] means;

    // Each user's last mean estimate, whitened, by tone, column and receive antenna.
    private readonly Iq[] previous;
    private readonly Iq[] mean;
    private readonly Iq[] column;
    private readonly Iq[] halfRamp;
    private readonly StoredEstimate?[] stored;

    public ToneChannels(FramePlan plan, ToneMap tones, NoiseFloor floor, Measurement measurement)
    {
        this.plan = plan;
        this.tones = tones;
        this.floor = floor;
        this.measurement = measurement;
        antennas = plan.ReceiveAntennas;
        means = new Iq[plan.Pilots * tones.Count * plan.UserAntennas.Max() * antennas];
        previous = new Iq[tones.Count * plan.TransmitAntennas * antennas];
        mean = new Iq[plan.UserAntennas.Max() * antennas];
        column = new Iq[antennas];
        halfRamp = new Iq[plan.ActiveSubcarriers];
        stored = new StoredEstimate?[plan.Users];
    }

    public ChannelMotion Motion { get; } = new();

    /// <summary>The estimate of a user that the measurement holds, or null if it has none under the present noise floor.</summary>
    public StoredEstimate? Stored(int user) => stored[user] is { } estimate && estimate.Epoch == floor.Epoch ? estimate : null;

    /// <summary>Whether so many clean repeats can give the two independent estimates that every tone needs.</summary>
    public bool CanStore(int repeats)
    {
        for (var tone = 0; tone < tones.Count && repeats == 1; tone++)
        {
            if (floor.Mask.KeptIn(tone) < 2)
            {
                return false;
            }
        }

        return repeats > 0;
    }

    /// <summary>Stores the estimator's last user, and completes its reading with the carrier offset and SNR.</summary>
    public UserReading Store(int user, long frameStart, PilotEstimator estimator, UserReading reading)
    {
        var repeats = estimator.CleanRepeats;
        var count = Math.Max(2, repeats.Length);
        if (repeats.Length == 1)
        {
            AverageHalves(user, estimator);
        }
        else
        {
            for (var index = 0; index < count; index++)
            {
                Average(user, estimator, index, estimator.Ramp, floor.Mask.Weights, index);
            }
        }

        var aligner = new RepeatAligner(means.AsSpan(0, repeats.Length * tones.Count * Links(user)), repeats);
        var turn = aligner.Align((double)floor.Mask.Kept / tones.Count);
        var sums = default(ToneSums);
        for (var tone = 0; tone < tones.Count; tone++)
        {
            StoreTone(user, tone, count, repeats.Length, ref sums);
        }

        if (Stored(user) is { } last && frameStart > last.FrameStart)
        {
            var error = sums.Error * (1 + ((double)repeats.Length / last.Repeats));
            Motion.Add(sums.Distance, error, sums.Energy, frameStart - last.FrameStart);
        }

        stored[user] = new(frameStart, floor.Epoch, repeats.Length);
        var repeatsPerSecond = plan.SampleRateHz / (plan.UserAntennas[user] * plan.SymbolSamples);
        var snr = Math.Max(MinSnr, (sums.Energy - sums.Error) / Links(user));

        // Tones have phases of their own, which leave little for the delay to fit.
        var fittedDelay = reading.FittedParameters / Math.Pow(tones.Count, 2);
        return reading with
        {
            CfoHz = turn.Turns * repeatsPerSecond,
            CfoErrorHz = turn.Error * repeatsPerSecond,
            SnrDb = Decibels.FromPower(snr),
            FittedParameters = fittedDelay + turn.Trust,
        };
    }

    /// <summary>Zeroes the columns of a user who is not in the frame.</summary>
    public void Clear(int user)
    {
        Forget(user);
        for (var tone = 0; tone < tones.Count; tone++)
        {
            for (var pilot = 0; pilot < plan.Pilots; pilot++)
            {
                for (var link = 0; link < Links(user); link++)
                {
                    measurement.Channel(tone, pilot)[link % antennas, plan.FirstColumn(user) + (link / antennas)] = 0;
                }
            }
        }
    }

    /// <summary>Keeps a user's stored estimate from standing in for a later one.</summary>
    public void Forget(int user) => stored[user] = null;

    /// <summary>Forgets every user's estimate, and what the last frame said of the motion: that frame has proved unsound.</summary>
    public void Discard()
    {
        Array.Clear(stored);
        Motion.DiscardFrame();
    }

    private int Links(int user) => plan.UserAntennas[user] * antennas;

    private Span<Iq> Means(int user, int index) => means.AsSpan(index * tones.Count * Links(user), tones.Count * Links(user));

    /// <summary>Averages one repeat over each tone. Where a weight is 0, the estimates or the ramp must be zero.</summary>
    private void Average(int user, PilotEstimator estimator, int index, ReadOnlySpan<Iq> ramp, ReadOnlySpan<float> weights, int into)
    {
        var target = Means(user, into);
        var at = 0;
        for (var tone = 0; tone < tones.Count; tone++)
        {
            var first = tones.First(tone);
            var width = tones.Width(tone);
            var scale = 1 / TensorPrimitives.Sum(weights.Slice(first, width));
            for (var sender = 0; sender < plan.UserAntennas[user]; sender++)
            {
                var estimates = estimator.Estimates(user, index, sender)[first..];
                for (var antenna = 0; antenna < antennas; antenna++)
                {
                    target[at++] = IqMath.Correlate(estimates.Slice(antenna * plan.ActiveSubcarriers, width), ramp[first..]) * scale;
                }
            }
        }
    }

    /// <summary>Makes two independent estimates of a single repeat, from alternate subcarriers.</summary>
    private void AverageHalves(int user, PilotEstimator estimator)
    {
        Span<float> weights = stackalloc float[plan.ActiveSubcarriers];
        for (var half = 0; half < 2; half++)
        {
            var seen = 0;
            for (var subcarrier = 0; subcarrier < weights.Length; subcarrier++)
            {
                var isKept = floor.Mask.Weights[subcarrier] > 0;
                weights[subcarrier] = isKept && seen % 2 == half ? 1 : 0;
                halfRamp[subcarrier] = estimator.Ramp[subcarrier] * weights[subcarrier];
                seen += isKept ? 1 : 0;
            }

            Average(user, estimator, 0, halfRamp, weights, half);
        }
    }

    private void StoreTone(int user, int tone, int count, int repeats, ref ToneSums sums)
    {
        var links = Links(user);
        var current = mean.AsSpan(0, links);
        current.Clear();
        for (var index = 0; index < count; index++)
        {
            IqMath.AddScaled(Means(user, index).Slice(tone * links, links), new(1f / count, 0), current);
        }

        // The user's common phase is arbitrary in every frame. Matching it to the last frame's lets a learner predict the channel.
        var last = previous.AsSpan(((tone * plan.TransmitAntennas) + plan.FirstColumn(user)) * antennas, links);
        Complex match = IqMath.Correlate(last, current);
        var size = match.Magnitude;
        var turn = size > 0 ? (Iq)(match / size) : new(1, 0);
        var weight = tones.Layout.ToneSpan[tone].Weight;
        var energy = IqMath.Energy(current);
        sums.Energy += weight * energy;
        sums.Distance += weight * (energy + IqMath.Energy(last) - (2 * size));
        sums.Error += weight * links / (repeats * floor.Mask.KeptIn(tone));
        IqMath.Scale(current, turn, last);

        // Missing estimates are filled with the mean, and the others spread out by as much as keeps the sum over pairs as it was.
        // The gradient then stays unbiased, and the spread still measures the mean's error.
        var stretch = (float)Math.Sqrt(plan.Pilots * (plan.Pilots - 1.0) / (count * (count - 1)));
        for (var pilot = 0; pilot < plan.Pilots; pilot++)
        {
            var estimate = pilot < count ? Means(user, pilot).Slice(tone * links, links) : current;
            for (var first = 0; first < links; first += antennas)
            {
                for (var antenna = 0; antenna < antennas; antenna++)
                {
                    var centre = current[first + antenna];
                    column[antenna] = (centre + ((estimate[first + antenna] - centre) * stretch)) * turn;
                }

                Write(measurement.Channel(tone, pilot), plan.FirstColumn(user) + (first / antennas));
            }
        }
    }

    private void Write(ComplexMatrix channel, int into)
    {
        floor.Whitener.UndoVector(column);
        var view = channel.View;
        for (var antenna = 0; antenna < antennas; antenna++)
        {
            view[antenna, into] = column[antenna];
        }
    }

    /// <summary>Over the band: the mean estimate's energy, its squared distance from the last, and its error's energy.</summary>
    private struct ToneSums
    {
        public double Energy;
        public double Distance;
        public double Error;
    }
}

/// <summary>Where a user's channel estimate came from.</summary>
/// <param name="FrameStart">The time of its frame.</param>
/// <param name="Epoch">That of the noise floor which whitened it.</param>
/// <param name="Repeats">The clean repeats in it.</param>
internal readonly record struct StoredEstimate(long FrameStart, int Epoch, int Repeats);
