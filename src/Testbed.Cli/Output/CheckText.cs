using Testbed.Results;

namespace Testbed.Cli.Output;

/// <summary>What the radios took under run --check, as lines for people.</summary>
internal static class CheckText
{
    public static IEnumerable<string> Lines(CheckSummary check)
    {
        foreach (var radio in check.Radios)
        {
            yield return $"{radio.Name}: {radio.Hardware} {radio.Serial}, {radio.SampleRateHz / 1e6:0.######} MS/s";
            if (radio.Receive is { } receive)
            {
                yield return Describe("receives", receive);
            }

            if (radio.Transmit is { } transmit)
            {
                yield return Describe("transmits", transmit);
            }
        }

        var samplesPerMs = check.Plan.SampleRateHz / 1e3;
        yield return $"A frame lasts {check.Plan.BurstSamples / samplesPerMs:0.###} ms "
            + $"and repeats every {check.Plan.PeriodSamples / samplesPerMs:0.###} ms.";
        yield return "The radios take the experiment's settings. Nothing was transmitted.";
    }

    private static string Describe(string verb, StoredChain chain) =>
        $"  {verb} on channels {string.Join(", ", chain.Channels)}, port {chain.Port}, at {chain.FrequencyHz / 1e6:0.######} MHz, "
        + $"gain {chain.GainDb:0.##} dB";
}
