using Testbed.Experiments.Toml;
using Testbed.Text;

namespace Testbed.Experiments;

/// <summary>The lab's own bounds on frequency, gain and power, from the [limits] table.</summary>
internal sealed record SafetyLimits(
    double? MinFrequencyHz, double? MaxFrequencyHz, double? MaxTransmitGainDb, double? MaxReceiveGainDb, double? MaxPowerDbfs)
{
    public static SafetyLimits Read(Section table) => new(
        table.OptionalNumber("min_frequency", 0, 1e12, Unit.Hertz),
        table.OptionalNumber("max_frequency", 0, 1e12, Unit.Hertz),
        table.OptionalNumber("max_tx_gain_db", -100, 200, Unit.Decibels),
        table.OptionalNumber("max_rx_gain_db", -100, 200, Unit.Decibels),
        table.OptionalNumber("max_power_dbfs", -80, 0, Unit.Decibels));

    /// <summary>Refuses a carrier whose whole sampled band does not lie within the limits.</summary>
    public void CheckBand(string what, double frequencyHz, double sampleRateHz)
    {
        var low = frequencyHz - (sampleRateHz / 2);
        var high = frequencyHz + (sampleRateHz / 2);
        if (low < MinFrequencyHz || high > MaxFrequencyHz)
        {
            var (key, limit) = low < MinFrequencyHz ? ("min_frequency", MinFrequencyHz) : ("max_frequency", MaxFrequencyHz);
            throw new InputException(
                $"{what} occupies {low / 1e6} to {high / 1e6} MHz, past limits.{key} = {limit / 1e6} MHz. "
                + "Move the carrier or change the limit.");
        }
    }

    public void CheckGain(string what, double? gainDb, bool transmits)
    {
        var (key, limit) = transmits ? ("max_tx_gain_db", MaxTransmitGainDb) : ("max_rx_gain_db", MaxReceiveGainDb);
        if (gainDb > limit)
        {
            throw new InputException($"{what} is {gainDb} dB, above limits.{key} = {limit}. Set a lower gain or change the limit.");
        }
    }

    public void CheckGain(Section table, string key, Node node, bool transmits) => CheckGain(table.Where(key), node.GainDb, transmits);

    public void CheckPower(Section table, Node node)
    {
        if (node.PowerDbfs > MaxPowerDbfs)
        {
            throw table.Error(
                "power_dbfs",
                $"is {node.PowerDbfs}, above limits.max_power_dbfs = {MaxPowerDbfs}. Lower the power or change the limit.");
        }
    }
}
