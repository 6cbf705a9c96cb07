using System.Text.Json.Nodes;
using SoapySDRSharp;
using Testbed.Soapy.Setup;
using Testbed.Text;

namespace Testbed.Soapy;

/// <summary>Asks a device what it can do, and sets nothing. A question at which the driver throws is answered with null.</summary>
internal static class DeviceProbe
{
    public static JsonObject Describe(IDevice device) => new()
    {
        ["driver_key"] = Ask(() => device.DriverKey),
        ["hardware"] = Ask(() => device.HardwareKey),
        ["info"] = Ask(() => Pairs(device.HardwareInfo)),
        ["clock_sources"] = Ask(() => Json.Texts(device.ListClockSources())),
        ["time_sources"] = Ask(() => Json.Texts(device.ListTimeSources())),
        ["has_hardware_time"] = Ask(() => device.HasHardwareTime()),
        ["has_pps"] = Ask(() => device.HasHardwareTime("PPS")),
        ["sensors"] = Ask(() => Sensors(device.ListSensors(), device.ReadSensor)),
        ["receive"] = Ask(() => Channels(device, Direction.Rx)),
        ["transmit"] = Ask(() => Channels(device, Direction.Tx)),
    };

    public static JsonObject Pairs(IEnumerable<KeyValuePair<string, string>> pairs) =>
        new(pairs.Select(pair => KeyValuePair.Create(pair.Key, (JsonNode?)pair.Value)));

    /// <summary>A description as lines for people.</summary>
    public static IEnumerable<string> Lines(JsonObject probe)
    {
        yield return $"hardware: {probe["hardware"]} ({List(probe["info"])})";
        yield return $"clock sources: {List(probe["clock_sources"])}; time sources: {List(probe["time_sources"])}";
        yield return $"hardware time: {probe["has_hardware_time"]}; PPS: {probe["has_pps"]}; sensors: {List(probe["sensors"])}";
        foreach (var side in new[] { "receive", "transmit" })
        {
            foreach (var channel in probe[side]?.AsArray() ?? [])
            {
                yield return $"{side} channel {channel!["channel"]}: ports {List(channel["ports"])}; sensors: {List(channel["sensors"])}";
                yield return $"  frequency {Span(channel["frequency_hz"], Words.Hertz)}; "
                    + $"rate {Span(channel["sample_rate_hz"], Words.Rate)}; gain {Span(channel["gain_db"], Words.Decibels)}";
            }
        }

        static string List(JsonNode? node)
        {
            var items = node is JsonObject pairs
                ? pairs.Select(pair => $"{pair.Key}={pair.Value}")
                : node?.AsArray().Select(item => $"{item}") ?? [];
            return string.Join(", ", items.DefaultIfEmpty("none"));
        }

        static string Span(JsonNode? node, Func<double, string> write) => node is JsonArray { Count: > 0 } ranges
            ? Words.Ranges(
                [.. ranges.Select(range => new ValueRange((double?)range!["min"] ?? double.NaN, (double?)range["max"] ?? double.NaN))],
                write)
            : "unknown";
    }

    private static JsonArray Channels(IDevice device, Direction direction) =>
        Json.Array(Enumerable.Range(0, device.GetChannelCount(direction)).Select(channel => Channel(device, direction, channel)));

    private static JsonObject Channel(IDevice device, Direction direction, int channel) => new()
    {
        ["channel"] = channel,
        ["ports"] = Ask(() => Json.Texts(device.ListAntennas(direction, channel))),
        ["frequency_hz"] = Ask(() => Ranges(device.GetFrequencyRange(direction, channel))),
        ["sample_rate_hz"] = Ask(() => Ranges(device.GetSampleRateRange(direction, channel))),
        ["bandwidth_hz"] = Ask(() => Ranges(device.GetBandwidthRange(direction, channel))),
        ["gain_db"] = Ask(() => Ranges([device.GetGainRange(direction, channel)])),
        ["amplifiers"] = Ask(() => Json.Texts(device.ListGains(direction, channel))),
        ["sensors"] = Ask(() => Sensors(device.ListSensors(direction, channel), key => device.ReadSensor(direction, channel, key))),
    };

    private static JsonArray Ranges(IEnumerable<ValueRange> ranges) => Json.Array(ranges.Select(range => new JsonObject
    {
        ["min"] = Json.Number(range.Minimum),
        ["max"] = Json.Number(range.Maximum),
        ["step"] = Json.Number(range.Step),
    }));

    private static JsonObject Sensors(IEnumerable<string> keys, Func<string, string> read) =>
        new(keys.Distinct().Select(key => KeyValuePair.Create(key, Ask(() => read(key)))));

    private static JsonNode? Ask(Func<JsonNode?> question)
    {
        try
        {
            return question();
        }
        catch (SoapyException)
        {
            return null;
        }
    }
}
