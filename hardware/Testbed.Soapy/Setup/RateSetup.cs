using SoapySDRSharp;

namespace Testbed.Soapy.Setup;

/// <summary>Gives every channel of both directions one sample rate. Channels share a clock, so all are set before any is read.</summary>
internal sealed class RateSetup(OpenDevice open, IReadOnlyList<(Direction Direction, int Channel)> channels)
{
    private const double SameRate = 1e-9;
    private readonly IDevice device = open.Device;

    /// <summary>Returns the rate in use, and the rate by which the driver turns sample counts into nanoseconds.</summary>
    public (double RateHz, double TickRateHz) Apply(double wantedHz)
    {
        var refusal = OutOfRange(wantedHz);
        if (refusal is not null && !(open.Quirks.RateRangeFollowsMasterClock && wantedHz >= 1 && double.IsFinite(wantedHz)))
        {
            throw refusal;
        }

        var requestedHz = wantedHz;
        double[] rates;
        try
        {
            rates = Set(requestedHz);
        }
        catch (SoapyException error)
        {
            throw refusal ?? open.Refusal($"the device refused a sample rate of {Words.Rate(wantedHz)}: {error.Message}", error);
        }

        if (refusal is not null && Math.Abs((rates[0] / wantedHz) - 1) > 0.01)
        {
            throw refusal;
        }

        if (!rates.All(rate => Same(rate, wantedHz)))
        {
            // Asking for a rate that the device can make settles the shared clock, and with it the timestamps.
            requestedHz = rates[0];
            rates = Set(requestedHz);
        }

        if (!(rates[0] >= 1) || !rates.All(rate => Same(rate, rates[0])))
        {
            throw open.Refusal($"asked for {Words.Rate(wantedHz)}, the channels read back {string.Join(", ", rates.Select(Words.Rate))}. Choose a rate that all can use.");
        }

        if (!Same(rates[0], wantedHz))
        {
            open.Log.Warning("{Radio}: the device coerced the sample rate from {Wanted} to {Actual}", open.Name, Words.Rate(wantedHz), Words.Rate(rates[0]));
        }

        return (Same(rates[0], wantedHz) ? wantedHz : rates[0], open.Quirks.TimeUsesRequestedRate ? requestedHz : rates[0]);
    }

    private static bool Same(double a, double b) => Math.Abs(a - b) <= SameRate * b;

    private double[] Set(double rateHz)
    {
        foreach (var (direction, channel) in channels)
        {
            device.SetSampleRate(direction, channel, rateHz);
        }

        return [.. channels.Select(at => device.GetSampleRate(at.Direction, at.Channel))];
    }

    // Only the ends count: a rate between two listed ones is coerced.
    private InputException? OutOfRange(double rateHz)
    {
        foreach (var (direction, channel) in channels)
        {
            var ranges = device.GetSampleRateRange(direction, channel);
            if (ranges.Count > 0 && !Words.Span(ranges).Contains(rateHz))
            {
                return open.Refusal($"a sample rate of {Words.Rate(rateHz)} is outside the device's {Words.Of(direction)} range: {Words.Ranges(ranges, Words.Rate)}.");
            }
        }

        return rateHz >= 1 && double.IsFinite(rateHz) ? null : open.Refusal($"{Words.Rate(rateHz)} is not a sample rate.");
    }
}
