using System.Numerics;
using Testbed.Calibration.Measuring;
using Testbed.Calibration.Results;
using Testbed.Control.Rig;
using Testbed.Dsp;
using Testbed.Experiments;
using Testbed.Radio;
using Testbed.Results;

namespace Testbed.Calibration.Steps;

/// <summary>
/// Finds the transmit gain at which a user's peaks compress. A higher gain could harm a receiver, so the sweep passes
/// the experiment's gain only as far as limits.max_tx_gain_db allows it to.
/// </summary>
internal static class GainSweep
{
    private const double StepDb = 3;
    private const int MaxSteps = 40;
    private const double CompressedDb = 1;
    private const double LinearDb = 0.5;

    // Gaussian data passes its mean by 9 dB in one sample of 3000. One such slot, two at −3 dB and six silent ones have
    // the mean power of the data.
    private const double PeakDb = 9;
    private const double RangeDb = 12;
    private const int SilentSlots = 6;
    private const double HighestPeakDbfs = -3.5;

    /// <summary>The gains that the sweep tries if nothing compresses.</summary>
    public static int CountMeasurements(Node user, SafetyLimits limits) =>
        1 + Math.Clamp((int)Math.Ceiling((limits.MaxTransmitGainDb - user.GainDb) / StepDb ?? 0), 0, MaxSteps - 1);

    public static void Run(StepContext context, RigDevice device)
    {
        var user = device.User!;
        if (context.Bench.Place(device).Settings.Transmit!.GainDb is not { } usualDb)
        {
            return;
        }

        var points = Sweep(context, device, usualDb).OrderBy(point => point.GainDb).ToList();
        var usual = points.Find(point => point.GainDb == usualDb).CompressionDb;
        var over = points.FindIndex(point => point.CompressionDb >= CompressedDb);
        double? onsetDb = over < 1 ? null : Onset(points[over - 1], points[over]);
        var linearDb = points.Take(over < 0 ? points.Count : over)
            .Where(point => point.CompressionDb <= LinearDb)
            .Max(point => (double?)point.GainDb);
        double? powerDbfs = linearDb is { } gainDb ? user.PowerDbfs - Math.Max(0, usualDb - gainDb) : null;
        void Add(string quantity, string unit, double? value)
        {
            if (value is { } known)
            {
                context.Add(new Figure(user.Name, null, quantity, unit).Reading(known));
            }
        }

        Add("peak_compression", "dB", usual);
        Add("compression_gain", "dB", onsetDb);
        Add("recommended_gain", "dB", linearDb);
        Add("recommended_power", "dBFS", powerDbfs);
        context.Findings.NoteUser(user, found => found with
        {
            GainSweep = [.. points.Select(point => new GainSweepPoint(point.GainDb, point.CompressionDb))],
            CompressionDb = usual,
            CompressionGainDb = onsetDb,
            RecommendedGainDb = linearDb,
            RecommendedPowerDbfs = powerDbfs,
        });
        if (usual >= CompressedDb)
        {
            context.Log.Warning(
                "The peaks of {User} are compressed by {Compression:0.0} dB. Lower its gain_db or its power_dbfs",
                user.Name,
                usual);
        }
    }

    /// <summary>The gain between two points at which the peaks count as compressed. Compression grows about exponentially.</summary>
    private static double Onset((double GainDb, double CompressionDb) under, (double GainDb, double CompressionDb) over)
    {
        const double FloorDb = 0.05;
        static double Log(double compressionDb) => Math.Log(Math.Max(compressionDb, FloorDb) / CompressedDb);
        var share = Log(over.CompressionDb) / (Log(over.CompressionDb) - Log(under.CompressionDb));
        return over.GainDb - (share * (over.GainDb - under.GainDb));
    }

    private static List<(double GainDb, double CompressionDb)> Sweep(StepContext context, RigDevice device, double usualDb)
    {
        List<(double GainDb, double CompressionDb)> points = [Measure(context, device, usualDb, usualDb)];
        var rising = points[0].CompressionDb <= LinearDb;
        var ceilingDb = context.Bench.Experiment.Limits.MaxTransmitGainDb ?? usualDb;
        bool GoesOn((double GainDb, double CompressionDb) last) =>
            rising ? last.GainDb < ceilingDb && last.CompressionDb < CompressedDb : last.CompressionDb > LinearDb;

        try
        {
            var gainDb = usualDb;
            while (points.Count < MaxSteps && GoesOn(points[^1]))
            {
                gainDb = rising ? Math.Min(gainDb + StepDb, ceilingDb) : gainDb - StepDb;
                points.Add(Measure(context, device, gainDb, usualDb));
            }
        }
        catch (Exception end) when (end is InputException or (RunFailedException and not RadioException))
        {
            context.Log.Information("The gain sweep of {User} ends at {Gain} dB: {Reason}", device.Name, points[^1].GainDb, end.Message);
        }

        return points;
    }

    /// <summary>The receivers' gain gives way by as much as the peaks rise, so that it is not they who compress.</summary>
    private static (double GainDb, double CompressionDb) Measure(StepContext context, RigDevice device, double gainDb, double usualDb)
    {
        try
        {
            return (gainDb, Compression(context, device, gainDb, usualDb - gainDb - PeakDb));
        }
        catch (InputException) when (gainDb <= usualDb)
        {
            return (gainDb, Compression(context, device, gainDb, 0));
        }
    }

    private static double Compression(StepContext context, RigDevice device, double gainDb, double receiveChangeDb)
    {
        var bench = context.Bench;
        var user = device.User!;
        var setup = bench.Setup(device).ToDictionary(entry => entry.Key, entry => entry.Value with
        {
            Receive = entry.Value.Receive is { } receive ? receive with { GainDb = receive.GainDb + Math.Min(0, receiveChangeDb) } : null,
            Transmit = entry.Value.Transmit is { } transmit ? transmit with { GainDb = gainDb } : null,
        });
        var peakDb = Math.Min(PeakDb, HighestPeakDbfs - user.PowerDbfs);
        double[] levelsDb = [peakDb - RangeDb, peakDb, peakDb - RangeDb, .. Enumerable.Repeat(double.NegativeInfinity, SilentSlots)];
        var sounding = bench.Sounding(
            Enumerable.Range(0, user.Antennas).SelectMany(antenna => levelsDb.Select(levelDb => new Slot(antenna, levelDb))),
            context.Options.Samples,
            user.PowerDbfs);

        // Each peak is held against the quiet slots on both sides, so that fading cancels. The antennas share a gain, and are pooled.
        var peaks = 0.0;
        var quiet = Complex.Zero;
        foreach (var reception in bench.During(setup, session => session.Sound(device, context.Rig.Receivers, sounding))
            .OfType<Reception>())
        {
            foreach (var (antenna, slot) in reception.Links.Where(link => link.Slot % levelsDb.Length == 1))
            {
                peaks += reception.Power(antenna, slot) * sounding.Bins * sounding.Cycles;
                for (var pair = 0; pair < 2 * sounding.Cycles; pair++)
                {
                    var parts = reception.Parts;
                    var beside = slot - 1 + (2 * (pair % 2));
                    var weights = parts.Weights.SumOfProducts(slot, slot - 1) + parts.Weights.SumOfProducts(slot, slot + 1);
                    Complex product = IqMath.Correlate(parts.Signal(antenna, pair / 2, beside), parts.Signal(antenna, pair / 2, slot));
                    quiet += product * sounding.Cycles / weights;
                }
            }
        }

        return RangeDb - Decibels.FromAmplitude(peaks / quiet.Magnitude);
    }
}
