using System.Numerics;
using Testbed.Calibration.Measuring;
using Testbed.Calibration.Results;
using Testbed.Dsp;
using Testbed.Experiments;
using Testbed.Results;

namespace Testbed.Calibration.Steps;

/// <summary>Each receiver's noise covariance and each chain's spurs, while nobody transmits.</summary>
internal static class NoiseStep
{
    private const int FftSize = 1024;
    private const int Skirt = 3;
    private const int Neighbourhood = 32;
    private const int MaxSpurs = 8;

    public static void Run(StepContext context)
    {
        var bench = context.Bench;
        var receivers = context.Rig.Receivers;
        foreach (var (device, capture) in receivers.Zip(
            bench.During(bench.Setup(null), session => session.Listen(receivers, context.Options.Samples))))
        {
            for (var antenna = 0; antenna < capture.Channels; antenna++)
            {
                IqMath.AddConjugate(capture[antenna], default, (Iq)(-DcOffset.Of(capture[antenna]).Value));
            }

            AddCovariance(context, device.Receiver!, capture);
            foreach (var (antenna, channel) in device.Receiver!.Channels.Index())
            {
                var spurs = Spurs(capture[antenna])
                    .Select(spur => (OffsetHz: spur.Frequency * bench.SampleRateHz, PowerDbfs: Decibels.FromPower(spur.Power)))
                    .ToList();
                CalibratedSpur[] stored = [.. spurs.Select(spur => new CalibratedSpur(spur.OffsetHz, spur.PowerDbfs))];
                context.Findings.NoteChannel(device.Receiver, channel, found => found with { Spurs = stored });
                if (spurs is [var (offsetHz, powerDbfs), ..])
                {
                    context.Add(new Figure(device.Receiver.Name, channel, "spur", "dBFS").Reading(powerDbfs));
                    context.Log.Warning(
                        "{Node} channel {Channel} has a spur of {Power:0.0} dBFS at {Offset:+0.0;-0.0} kHz",
                        device.Receiver.Name,
                        channel,
                        powerDbfs,
                        offsetHz / 1e3);
                }
            }
        }
    }

    private static void AddCovariance(StepContext context, Node node, IqBuffer capture)
    {
        var antennas = Enumerable.Range(0, capture.Channels).ToArray();
        Complex Entry(int row, int column) => Enumerable.Range(0, capture.Length / FftSize).Aggregate(
            Complex.Zero,
            (sum, block) => sum + IqMath.Correlate(capture[row].Slice(block * FftSize, FftSize), capture[column][(block * FftSize)..]))
                / (capture.Length / FftSize * FftSize);
        Complex[][] covariance = [.. antennas.Select(row => antennas.Select(column => Entry(row, column)).ToArray())];
        double[][] Part(Func<Complex, double> part) => [.. covariance.Select(row => row.Select(part).ToArray())];
        var stored = new StoredMatrix(Part(value => value.Real), Part(value => value.Imaginary));
        context.Findings.NoteReceiver(node, found => found with { NoiseCovariance = stored });
        foreach (var (antenna, channel) in node.Channels.Index())
        {
            var powerDbfs = Decibels.FromPower(covariance[antenna][antenna].Real);
            context.Findings.NoteChannel(node, channel, found => found with { NoiseDbfs = powerDbfs });
            context.Add(new Figure(node.Name, channel, "noise_power", "dBFS").Reading(powerDbfs));
        }

        if (antennas.Length > 1)
        {
            double Correlation(int row, int column) =>
                covariance[row][column].Magnitude / Math.Sqrt(covariance[row][row].Real * covariance[column][column].Real);
            var largest = antennas.SelectMany(row => antennas.Take(row), Correlation).Max();
            context.Add(new Figure(node.Name, null, "noise_correlation", "").Reading(largest, 1 / Math.Sqrt(capture.Length)));
        }
    }

    /// <summary>The peaks of a Hann-windowed average spectrum that stand clear of their surroundings, strongest first.</summary>
    private static IEnumerable<(double Frequency, double Power)> Spurs(ReadOnlySpan<Iq> samples)
    {
        var spectrum = WelchSpectrum.Hann(FftSize);
        spectrum.Add(samples);
        var blocks = spectrum.Segments;
        IEnumerable<(int Bin, double Power)> Around(int bin, int reach) =>
            Enumerable.Range(bin - reach, (2 * reach) + 1).Select(near => (near, spectrum.Power(near)));
        // The fewer segments were averaged, the further chance alone lifts a bin above the median around it.
        var clearance = 1.5 + (7 / Math.Sqrt(blocks)) + (16.0 / blocks);
        List<(double Frequency, double Power)> spurs = [];
        foreach (var bin in Enumerable.Range(0, FftSize).Where(bin => Around(bin, Skirt).MaxBy(near => near.Power).Bin == bin))
        {
            var floor = Around(bin, Neighbourhood).Select(near => near.Power).Order().ElementAt(Neighbourhood);
            if (spectrum.Power(bin) > floor * clearance)
            {
                var power = Around(bin, Skirt).Sum(near => near.Power - floor);
                var frequency = Around(bin, Skirt).Sum(near => spectrum.Frequency(near.Bin) * (near.Power - floor)) / power;
                spurs.Add((frequency, power));
            }
        }

        return spurs.Where(spur => spur.Power > 0).OrderByDescending(spur => spur.Power).Take(MaxSpurs);
    }
}
