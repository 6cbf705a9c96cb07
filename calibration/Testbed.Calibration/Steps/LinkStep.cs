using MathNet.Numerics;
using Testbed.Calibration.Measuring;
using Testbed.Calibration.Results;
using Testbed.Control.Rig;
using Testbed.Experiments;
using Testbed.Radio;

namespace Testbed.Calibration.Steps;

/// <summary>
/// Each user's delay, carrier offset and sample-clock offset against the first receiver, their stability, and the gains to use.
/// </summary>
internal static class LinkStep
{
    private const double WantedLevelDbfs = -20;

    public static void Run(StepContext context)
    {
        var hearing = new Hearing();
        var receivers = context.Rig.Receivers;
        var readings = context.Rig.Users.Select(user => Measure(context, user, hearing)).ToList();
        hearing.RequireAll();
        foreach (var (user, reading) in context.Rig.Users.Zip(readings))
        {
            Report(context, user.User!, reading);
            GainSweep.Run(context, user);
        }

        foreach (var (index, device) in receivers.Index())
        {
            RecommendGain(context, device, [.. readings.Select(reading => reading.Levels[index])]);
        }
    }

    private static Readings Measure(StepContext context, RigDevice user, Hearing hearing)
    {
        var bench = context.Bench;
        var array = context.Rig.Receivers[0];
        var sharesTime = user == array || user.Settings.SharesTimeWith(array.Settings);
        if (!sharesTime && context.Options.RangesTwoWay)
        {
            try
            {
                return bench.During(bench.Setup(user, array, user), session => Range(context, session, user, hearing, "two_way"));
            }
            catch (InputException refusal)
            {
                context.Log.Information("Two-way ranging of {User} is not possible: {Reason}", user.Name, refusal.Message);
            }
        }

        return bench.During(bench.Setup(user), session => Range(context, session, user, hearing, sharesTime ? "shared_time" : "one_way"));
    }

    private static Readings Range(StepContext context, Session session, RigDevice user, Hearing hearing, string method)
    {
        var bench = context.Bench;
        var receivers = context.Rig.Receivers;
        var samples = context.Options.Samples / 4;
        var there = bench.Sounding(Sounding.Each(user.User!.Antennas), samples, user.User.PowerDbfs);
        var back = bench.Sounding(Sounding.Each(receivers[0].Receiver!.Antennas), samples, bench.Experiment.ReversePowerDbfs);
        var readings = new Readings { Method = method };
        for (var repeat = 0; repeat < context.Options.LinkRepeats; repeat++)
        {
            var heard = hearing.Sound(session, user, receivers, there);
            var first = heard[0] ?? throw Session.Unheard(user, receivers.Take(1));
            readings.Forward.Add((first.ArrivalTime + there.MiddleSamples - session.StartTime, first.TransitSamples()));
            readings.CfosHz.Add(first.TurnsPerSample * bench.SampleRateHz);
            readings.Levels = [.. heard.Select(Levels)];

            // Every second sounding is answered, and at least two, whose scatter is the way back's uncertainty.
            var isAnswered = repeat % 2 == 1 || (repeat == context.Options.LinkRepeats - 1 && readings.Reverse.Count < 2);
            if (readings.Method == "two_way" && isAnswered)
            {
                try
                {
                    var answer = WayBack.Sound(receivers[0], user, () => session.Sound(receivers[0], [user], back)[0]!);
                    readings.Reverse.Add((answer.SentTime + back.MiddleSamples - session.StartTime, answer.TransitSamples()));
                }
                catch (RunFailedException failure) when (failure is not RadioException)
                {
                    context.Log.Information("Two-way ranging of {User} failed: {Reason}", user.Name, failure.Message);
                    readings.Method = "one_way";
                }
            }
        }

        return readings;
    }

    /// <summary>Each receive chain's signal and noise, with the user's power spread evenly.</summary>
    private static (double Signal, double Noise)[]? Levels(Reception? reception) => reception?.Links.GroupBy(link => link.Antenna)
        .Select(links => (links.Average(link => reception.Power(link.Antenna, link.Slot)), reception.NoisePower(links.Key))).ToArray();

    private static void Report(StepContext context, Node user, Readings readings)
    {
        // Forward transit is the delay plus the clocks' difference, and reverse transit the delay less it.
        var origin = readings.Forward[0].Transit;
        double[] times = [.. readings.Forward.Select(reading => reading.Time)];
        double[] transits = [.. readings.Forward.Select(reading => reading.Transit - origin)];
        var (start, slope) = Fit.Line(times, transits);
        var scatter = Math.Sqrt(
            times.Zip(transits, (time, transit) => Math.Pow(transit - start - (slope * time), 2)).Sum() / (times.Length - 2));
        var slopeError = scatter / Estimate.Spread(times) / Math.Sqrt(times.Length - 1);
        var delay = readings.Method == "two_way"
            ? TwoWayDelay(readings, time => origin + start + (slope * time), scatter / Math.Sqrt(times.Length))
            : new(origin + start, double.Hypot(scatter / Math.Sqrt(times.Length), slopeError * times.Average()));
        if (readings.Method == "shared_time")
        {
            // Two radios may have been set by different pulses, or by none.
            var rateHz = context.Bench.SampleRateHz;
            var maxSeconds = context.Bench.Experiment.Radio.SearchSeconds;
            var near = delay.Wrapped(rateHz);
            if (Math.Abs(near.Value) < maxSeconds * rateHz)
            {
                delay = near;
            }
            else
            {
                readings.Method = "one_way";
            }
        }

        if (readings.Method == "one_way")
        {
            context.Log.Warning(
                "The delay of {User} includes the offset between its clock and the receiver's: they share no time base, "
                + "and it was ranged one way only",
                user.Name);
        }

        var cfo = Estimate.MeanOf(readings.CfosHz);
        var cfoSpreadHz = Estimate.Spread(readings.CfosHz);
        var levels = readings.Levels.SelectMany(chains => chains ?? []);
        var snrDb = Decibels.FromPower(levels.Average(level => level.Signal / level.Noise));
        var isOneWay = readings.Method == "one_way";
        void Add(string quantity, string unit, double value, double? uncertainty = null) =>
            context.Add(new Figure(user.Name, null, quantity, unit).Reading(value, uncertainty));
        Add("cfo", "Hz", cfo.Value, cfo.Uncertainty);
        Add("cfo_stability", "Hz", cfoSpreadHz);
        Add(isOneWay ? "delay_and_clock_offset" : "delay", "samples", delay.Value, delay.Uncertainty);
        Add("delay_stability", "samples", scatter);
        Add("clock_offset", "ppm", -1e6 * slope, 1e6 * slopeError);
        Add("snr", "dB", snrDb);
        context.Findings.NoteUser(user, found => found with
        {
            CfoHz = cfo.Value,
            CfoStabilityHz = cfoSpreadHz,
            DelaySamples = delay.Value,
            DelayStabilitySamples = scatter,
            ClockOffsetPpm = -1e6 * slope,
            SnrDb = snrDb,
            DelayMethod = readings.Method,
            DelayIncludesClockOffset = isOneWay,
        });
    }

    /// <summary>The mean of both directions. The way back may be far weaker, so it has an uncertainty of its own.</summary>
    private static Estimate TwoWayDelay(Readings readings, Func<double, double> forwardTransit, double forwardError)
    {
        var roundTrip = Estimate.MeanOf([.. readings.Reverse.Select(reading => forwardTransit(reading.Time) + reading.Transit)]);
        return new(roundTrip.Value / 2, double.Hypot(roundTrip.Uncertainty, forwardError) / 2);
    }

    /// <summary>The gain that brings noise and all users together to the wanted level on the strongest chain.</summary>
    private static void RecommendGain(StepContext context, RigDevice device, (double Signal, double Noise)[]?[] users)
    {
        var node = device.Receiver!;
        var heard = users.OfType<(double Signal, double Noise)[]>().ToList();
        var levelDbfs = Decibels.FromPower(Enumerable.Range(0, node.Antennas)
            .Max(antenna => heard.Sum(user => user[antenna].Signal) + heard.Min(user => user[antenna].Noise)));
        context.Findings.NoteReceiver(node, found => found with { LevelDbfs = levelDbfs });
        context.Add(new Figure(node.Name, null, "level", "dBFS").Reading(levelDbfs));
        if (context.Bench.Place(device).Settings.Receive!.GainDb is { } gainDb)
        {
            var wantedDb = Math.Min(
                Math.Round(gainDb + WantedLevelDbfs - levelDbfs),
                context.Bench.Experiment.Limits.MaxReceiveGainDb ?? double.MaxValue);
            context.Findings.NoteReceiver(node, found => found with { RecommendedGainDb = wantedDb });
            context.Add(new Figure(node.Name, null, "recommended_gain", "dB").Reading(wantedDb));
        }
    }

    /// <summary>One user's soundings. Times are samples on the first receiver's clock since the radios started.</summary>
    private sealed class Readings
    {
        public required string Method { get; set; }

        public List<(double Time, double Transit)> Forward { get; } = [];

        public List<(double Time, double Transit)> Reverse { get; } = [];

        public List<double> CfosHz { get; } = [];

        /// <summary>For each receiver that heard the last sounding.</summary>
        public (double Signal, double Noise)[]?[] Levels { get; set; } = [];
    }
}
