using System.Globalization;
using System.Numerics;
using System.Text.Json.Nodes;
using Testbed.Text;

namespace Testbed.Calibration.Profiles;

/// <summary>A profile as versioned JSON.</summary>
internal static class ProfileFile
{
    private const int Format = 1;
    private const long MaxBytes = 64 << 20;

    public static Profile Read(string path)
    {
        if (!File.Exists(path))
        {
            throw new InputException(
                $"The calibration profile {path} does not exist. Make it with testbed calibrate, or set calibration.profile=none.");
        }

        var entries = Json.ReadVersioned(path, Format, MaxBytes)["entries"] as JsonArray
            ?? throw new InputException(
                $"{path} is not a calibration profile: it has no list of entries. Name the profile.json that testbed calibrate wrote.");
        return new(entries.Select((entry, index) =>
        {
            try
            {
                return ReadEntry(entry ?? throw new FormatException("it is null"));
            }
            catch (Exception error) when (error is FormatException or InvalidOperationException or ArgumentException)
            {
                throw new InputException(
                    $"{path} is corrupt at entry {index}: {error.Message.TrimEnd('.')}. "
                    + "Restore it from a copy, or calibrate into a new profile.",
                    error);
            }
        }));
    }

    public static void Write(string path, Profile profile) =>
        AtomicFile.Write(
            path,
            Json.Format(new JsonObject { ["format"] = Format, ["entries"] = Json.Array(profile.Entries.Select(Describe)) }) + "\n");

    private static JsonArray Pair(Complex value) => Json.Numbers([value.Real, value.Imaginary]);

    private static JsonObject Describe(Entry entry)
    {
        static JsonObject? Path(PathKey? path) => path is null ? null : new() { ["gain_db"] = path.GainDb, ["port"] = path.Port };
        static JsonObject? Real(Estimate? estimate) =>
            estimate is { } known ? new() { ["value"] = known.Value, ["uncertainty"] = known.Uncertainty } : null;
        var json = new JsonObject
        {
            ["kind"] = entry.Key.Kind.Name,
            ["serial"] = entry.Key.Serial,
            ["channel"] = entry.Key.Channel,
            ["frequency"] = entry.FrequencyHz,
            ["sample_rate"] = entry.Key.SampleRateHz,
            ["receive"] = Path(entry.Key.Receive),
            ["transmit"] = Path(entry.Key.Transmit),
            ["measured"] = entry.Measured.ToString("O"),
        };
        if (entry.Response is { } response)
        {
            json["gain_db"] = Real(response.GainDb);
            json["phase_deg"] = Real(response.PhaseDegrees);
            json["delay_samples"] = Real(response.DelaySamples);
        }
        else
        {
            json["value"] = Pair(entry.Value!.Value.Value);
            json["uncertainty"] = entry.Value.Value.Uncertainty;
        }

        return json;
    }

    // What a profile holds goes to a transmitter, so values that no radio has are refused too.
    private static Entry ReadEntry(JsonNode json)
    {
        JsonNode Field(string name) => json[name] ?? throw new FormatException($"{name} is missing");
        static double Number(JsonNode? node, string name, double least, double most)
        {
            if (node is JsonValue value && value.TryGetValue<double>(out var number) && number >= least && number <= most)
            {
                return number;
            }

            throw new FormatException($"{name} is not a number from {least} to {most}");
        }
        Estimate Real(string name, double most) =>
            new(Number(Field(name)["value"], name, -most, most), Number(Field(name)["uncertainty"], $"the uncertainty of {name}", 0, 1e6));
        PathKey? Path(string name, bool used) => used ? new((double?)Field(name)["gain_db"], (string?)Field(name)["port"]) : null;
        var kind = Kind.All.FirstOrDefault(known => known.Name == (string)Field("kind")!)
            ?? throw new FormatException($"its kind is not one of {string.Join(", ", Kind.All.Select(known => known.Name))}");
        var key = new ChainKey(
            kind,
            (string)Field("serial")!,
            (int)Field("channel"),
            Number(json["sample_rate"], "sample_rate", 1, 1e10),
            Path("receive", kind.Receives),
            Path("transmit", kind.Transmits));
        var measured = DateTime.Parse(
            (string)Field("measured")!,
            CultureInfo.InvariantCulture,
            DateTimeStyles.AdjustToUniversal | DateTimeStyles.AssumeUniversal);
        var entry = new Entry(key, Number(json["frequency"], "frequency", 0, 1e12), measured);
        return kind.IsResponse
            ? entry with
            {
                Response = new(Real("gain_db", 60), json["phase_deg"] is null ? null : Real("phase_deg", 360), Real("delay_samples", 200)),
            }
            : entry with
            {
                Value = new(
                    new(Number(Field("value")[0], "value", -0.5, 0.5), Number(Field("value")[1], "value", -0.5, 0.5)),
                    Number(json["uncertainty"], "uncertainty", 0, 1e6)),
            };
    }
}
