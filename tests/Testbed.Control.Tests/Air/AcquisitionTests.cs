using System.Numerics;
using CsCheck;
using Testbed.Air.Acquisition;
using Testbed.Air.Frames;
using Testbed.Dsp;
using Testbed.Radio.Pipeline;

namespace Testbed.Control.Tests.Air;

public sealed class AcquisitionTests
{
    private const double Rate = 1e6;
    private static readonly FramePlan Plan = new(new(), Rate, 2, [1]);
    private readonly Preamble preamble = new(Plan);

    [Fact]
    public void A_preamble_at_minus_10_dB_gives_its_delay_and_carrier_offset()
    {
        var search = new PreambleSearch(Plan, preamble, [2], searchSeconds: 0.01);
        Gen.Select(Gen.Double.Unit, Gen.Double.Unit).Check(25, draw =>
        {
            var (delay, cfoHz) = (20_000 * (draw.Item1 - 0.5), 100_000 * (draw.Item2 - 0.5));
            Assert.True(search.Listen(new Chirps(preamble, search.AimSamples + delay, cfoHz, amplitude: Math.Sqrt(0.1)), 0));

            var arrival = search.FindOnArray()!.Value;

            Assert.Equal(delay, arrival.DelaySamples, tolerance: 0.25);
            Assert.Equal(cfoHz, arrival.CfoHz, tolerance: 80.0);
        });
    }

    [Fact]
    public void Noise_alone_is_never_taken_for_a_preamble()
    {
        var search = new PreambleSearch(Plan, preamble, [2], searchSeconds: 0.01);
        var noise = new Chirps(preamble, 0, 0, amplitude: 0);
        for (var window = 0; window < 50; window++)
        {
            search.Listen(noise, 0);
            Assert.Null(search.FindOnArray());
        }
    }

    [Fact]
    public void The_tracker_learns_a_drift_from_late_noisy_measurements()
    {
        const double Drift = 8e-6, Cfo = 1234;
        var (tracker, random) = (new LinkTracker(0, 0, new(100.2, 1300), Rate, 2.45e9), new SeededRandom(1));
        var inFlight = new Queue<(long Time, LinkCorrection Applied)>();
        for (long time = 5000; time < 1_000_000; time += 5000)
        {
            inFlight.Enqueue((time, tracker.At(time)));
            if (inFlight.Count > 8 && inFlight.Dequeue() is var (sent, applied))
            {
                tracker.Update(sent, applied, new(true, false, 100 + (Drift * sent) - applied.DelaySamples + (0.05 * random.NextGaussian()), Cfo - applied.CfoHz + (30 * random.NextGaussian()), 0) { CfoErrorHz = 30 });
            }
        }

        Assert.Equal(108, tracker.At(1_000_000).DelaySamples, tolerance: 0.06);
        Assert.Equal(Cfo, tracker.At(1_000_000).CfoHz, tolerance: 35.0);
    }

    /// <summary>The two chirps from their formula, at any fractional time, in unit noise.</summary>
    private sealed class Chirps(Preamble preamble, double start, double cfoHz, double amplitude) : ISampleSource
    {
        private readonly SeededRandom random = new(7);

        public bool Read(long from, int count, IqBuffer target)
        {
            for (var channel = 0; channel < target.Channels; channel++)
            {
                random.FillGaussian(target[channel][..count]);
                for (var n = 0; n < count && amplitude > 0; n++)
                {
                    var time = from + n - start;
                    var chirps = Chirp(time - Preamble.GuardSamples, 1) + Chirp(time - Preamble.FallingStart, -1);
                    target[channel][n] += (Iq)(amplitude * chirps * Iq.FromTurns((cfoHz / Rate * time) + (0.3 * channel)));
                }
            }

            return true;
        }

        private Complex Chirp(double time, int sign) =>
            time is >= 0 and < Preamble.ChirpSamples ? Iq.FromTurns(sign * preamble.Slope / 2 * Math.Pow(time - ((Preamble.ChirpSamples - 1) / 2.0), 2)) : Complex.Zero;
    }
}
