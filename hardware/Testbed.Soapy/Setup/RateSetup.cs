using SoapySDRSharp;

namespace Testbed.Soapy.Setup;

/// <summary>Gives every channel of both directions one sample rate. Channels share a clock, so all are set before any is read.</summary>
internal sealed class RateSetup(OpenDevice open, IReadOnlyList<(Direction Direction, int Channel)> channels)
{
    // Dividers leave errors of some parts in 10^9, far below any crystal's. Such a rate is reported as the one that was asked for.
    private const double SameRate = 1e-7;

    // A rate outside the listed ones counts as made if it reads back this close.
    private const double MadeRate = 0.01;

    private readonly IDevice device = open.Device;

    /// <summary>The rate in use.</summary>
    public double RateHz { get; private set; }

    /// <summary>The rate by which the driver turns sample counts into nanoseconds. Any error in it would add up to a false gap.</summary>
    public double TickRateHz { get; private set; }

    public void Apply(double wantedHz)
    {
        var refusal = OutOfRange(wantedHz);
        var mayBeMade = open.Quirks.RateRangeFollowsMasterClock && wantedHz >= 1 && double.IsFinite(wantedHz);
        if (refusal is not null && !mayBeMade)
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

        if (refusal is not null && Math.Abs((rates[0] / wantedHz) - 1) > MadeRate)
        {
            throw refusal;
        }

        if (!rates.All(rate => Same(rate, wantedHz)))
        {
            // Asking for a rate that the device can make settles the shared clock, and with it the timestamps.
            requestedHz = rates[0];
            rates = Set(requestedHz);
        }

        RequireAll(rates, rates[0], wantedHz);
        RateHz = Same(rates[0], wantedHz) ? wantedHz : rates[0];
        TickRateHz = open.Quirks.TimeUsesRequestedRate ? requestedHz : rates[0];
        if (RateHz != wantedHz)
        {
            open.WarnOnce($"the device coerced the sample rate from {Words.Rate(wantedHz)} to {Words.Rate(RateHz)}");
        }
    }

    /// <summary>Call it once the streams are set up, which can move the master clock and the rate with it.</summary>
    public void ReadAgain()
    {
        var rates = Read();
        RequireAll(rates, RateHz, RateHz);
        if (!open.Quirks.TimeUsesRequestedRate)
        {
            TickRateHz = rates[0];
        }

        if (open.Quirks.OddDecimationDroops)
        {
            WarnOfOddDecimation(device.MasterClockRateHz);
        }
    }

    private static bool Same(double a, double b) => Math.Abs(a - b) <= SameRate * b;

    /// <summary>The nearest rate with an even decimation, and a whole number of kS/s if there is one close by.</summary>
    private static double BetterRate(double masterHz, int decimation)
    {
        var rates = Enumerable.Range(Math.Max(2, decimation * 3 / 4), (decimation / 2) + 2)
            .Where(int.IsEvenInteger)
            .OrderBy(even => Math.Abs(even - decimation))
            .Select(even => masterHz / even)
            .ToList();
        return rates.FirstOrDefault(rate => Same(rate, Math.Round(rate / 1e3) * 1e3), rates[0]);
    }

    private void WarnOfOddDecimation(double masterHz)
    {
        var decimation = (int)Math.Round(masterHz / RateHz);
        if (decimation > 1 && int.IsOddInteger(decimation))
        {
            open.WarnOnce($"{Words.Rate(RateHz)} is an odd decimation ({decimation}) of its {Words.Hertz(masterHz)} clock. "
                + "The outer subcarriers then lose up to 10 dB, which is measured as part of the channel. "
                + $"Set radio.sample_rate = \"{Words.Rate(BetterRate(masterHz, decimation))}\"");
        }
    }

    private void RequireAll(double[] rates, double expectedHz, double wantedHz)
    {
        if (!(expectedHz >= 1) || !rates.All(rate => Same(rate, expectedHz)))
        {
            var found = string.Join(", ", rates.Select(Words.Rate));
            throw open.Refusal($"asked for {Words.Rate(wantedHz)}, the channels read back {found}. Choose a rate that all can use.");
        }
    }

    private double[] Set(double rateHz)
    {
        foreach (var (direction, channel) in channels)
        {
            device.SetSampleRate(direction, channel, rateHz);
        }

        return Read();
    }

    private double[] Read() => [.. channels.Select(at => device.GetSampleRate(at.Direction, at.Channel))];

    // Only the ends count: a rate between two listed ones is coerced.
    private InputException? OutOfRange(double rateHz)
    {
        foreach (var (direction, channel) in channels)
        {
            var ranges = device.GetSampleRateRange(direction, channel);
            if (ranges.Count > 0 && Words.Span(ranges) is var span && !Same(Math.Clamp(rateHz, span.Minimum, span.Maximum), rateHz))
            {
                var listed = Words.Ranges(ranges, Words.Rate);
                var side = Words.Of(direction);
                return open.Refusal($"a sample rate of {Words.Rate(rateHz)} is outside the device's {side} range: {listed}.");
            }
        }

        return rateHz >= 1 && double.IsFinite(rateHz) ? null : open.Refusal($"{Words.Rate(rateHz)} is not a sample rate.");
    }
}
