using Testbed.Air.Frames;
using Testbed.Experiments;

namespace Testbed.Control.Rig;

/// <summary>Refuses a schedule of frames that the radios' drivers could not keep.</summary>
internal static class RadioLimits
{
    // The lead and the search that a run has anyway cover so much lag. A longer one needs as much again to spare.
    private const double CoveredSeconds = 0.005;

    public static void Require(RadioRig rig, Experiment experiment, FramePlan plan)
    {
        foreach (var device in rig.Devices.Where(device => device.Settings.Transmit is not null))
        {
            RequireRoomForPadding(device, plan);
        }

        foreach (var device in rig.Receivers)
        {
            RequireTimelySamples(device, experiment.Radio, plan.SampleRateHz);
        }
    }

    private static void RequireRoomForPadding(RigDevice device, FramePlan plan)
    {
        var padding = device.Radio.Info.BurstPaddingSamples;
        var neededSamples = (device.User is null ? plan.ReverseSamples : plan.BurstSamples) + padding;
        if (padding > 0 && plan.PeriodSamples < neededSamples)
        {
            var neededMs = Math.Ceiling(1e3 * neededSamples / plan.SampleRateHz);
            throw new InputException($"{device.Name}: its driver pads each burst with up to {padding} samples, so every second frame "
                + $"would be late. Set frame.period = \"{neededMs} ms\", and frame.data_symbols = {plan.DataSymbols} "
                + "so that the frame does not grow with it.");
        }
    }

    private static void RequireTimelySamples(RigDevice device, RadioOptions options, double sampleRateHz)
    {
        var lagSeconds = device.Radio.Info.ClockLagSamples / sampleRateHz;
        var neededSeconds = lagSeconds + CoveredSeconds;
        var isCovered = lagSeconds <= CoveredSeconds || (options.SearchSeconds >= neededSeconds && options.LeadSeconds >= neededSeconds);
        if (!isCovered)
        {
            throw new InputException($"{device.Name} has no clock, and hands over {lagSeconds * 1e3:0} ms of samples at a time, so the "
                + "users' bursts cannot be timed by it. Use it with testbed capture, or raise radio.sample_rate, or set radio.search_time "
                + $"and radio.lead_time to \"{Math.Ceiling(1e3 * neededSeconds)} ms\".");
        }
    }
}
