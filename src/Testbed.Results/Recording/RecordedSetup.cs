using System.Text.Json;
using System.Text.Json.Nodes;
using Testbed.Air;
using Testbed.Air.Frames;
using Testbed.Captures;
using Testbed.Text;

namespace Testbed.Results.Recording;

/// <summary>The global fields of a run's recording: what a replay must know that holds for every frame.</summary>
/// <param name="Seed">Seeds the pilots and codebooks.</param>
/// <param name="Frame">The frame, with every length given, so that no default is needed to read it.</param>
/// <param name="TonesPerSubband">The tones that the run estimated in.</param>
/// <param name="AntennaDelays">The fraction of a sample by which each antenna's device lagged the first.</param>
/// <param name="ReceiveChains">The calibration that the run applied. The samples are stored without it.</param>
internal sealed record RecordedSetup(
    long Seed, FrameOptions Frame, int TonesPerSubband, double[] AntennaDelays, ChainCorrection[] ReceiveChains)
{
    public const string NoisePowerField = "noise_power";
    private const int Format = 1;

    /// <summary>The noise on one antenna and subcarrier that acquisition found. Null in recordings that do not have it.</summary>
    public double? NoisePower { get; init; }

    public static JsonObject ToFields(
        long seed,
        FramePlan plan,
        ToneMap tones,
        double[] antennaDelays,
        IReadOnlyList<ChainCorrection> receive,
        IEnumerable<IReadOnlyList<ChainCorrection>> transmit) => new()
        {
            ["run_format"] = Format,
            ["seed"] = seed,
            ["plan"] = StoredJson.ToObject(StoredPlan.Of(plan)),
            ["tones_per_subband"] = tones.TonesPerSubband,
            ["antenna_delays"] = Json.Numbers(antennaDelays),
            ["receive_corrections"] = Describe(receive),
            ["transmit_corrections"] = Json.Array(transmit.Select(Describe)),
        };

    public static RecordedSetup Read(Capture capture, IEnumerable<int> userAntennas) => RecordedJson.Guard(capture, () =>
    {
        var format = Field(capture, "run_format").GetInt32();
        if (format != Format)
        {
            throw new InputException($"{capture.Name} has run format {format}, and this release reads {Format}. Upgrade Testbed.");
        }

        var plan = Field(capture, "plan");
        var setup = new RecordedSetup(
            Field(capture, "seed").GetInt64(),
            ReadFrame(plan),
            Math.Max(1, Field(capture, "tones_per_subband").GetInt32()),
            [.. Field(capture, "antenna_delays").EnumerateArray().Select(delay => delay.GetDouble())],
            [.. Field(capture, "receive_corrections").EnumerateArray().Select(ReadChain)]);
        var fitsArray = setup.AntennaDelays.Length == capture.Channels && setup.ReceiveChains.Length == capture.Channels;
        var fitsUsers = plan.GetProperty("user_antennas").EnumerateArray().Select(count => count.GetInt32()).SequenceEqual(userAntennas);
        if (!fitsArray || !fitsUsers)
        {
            throw new FormatException("its antenna counts are not those of experiment.toml");
        }

        var noisePower = capture.Field(NoisePowerField) is { ValueKind: JsonValueKind.Number } field ? field.GetDouble() : 0;
        return setup with { NoisePower = noisePower > 0 ? noisePower : null };
    });

    private static JsonElement Field(Capture capture, string name) =>
        capture.Field(name) ?? throw new KeyNotFoundException($"testbed:{name} is missing");

    private static FrameOptions ReadFrame(JsonElement plan)
    {
        int Size(string name, int min, int max) => RecordedJson.Integer(plan, name, min, max);
        var fftSize = Size("fft_size", 16, Limits.FftSize);
        return new()
        {
            FftSize = fftSize,
            ActiveSubcarriers = Size("active_subcarriers", 8, fftSize - 2),
            PrefixSamples = Size("prefix", 4, Limits.FftSize),
            Subbands = Size("subbands", 1, Limits.FftSize),
            SilenceSymbols = Size("silence_symbols", 1, 10_000),
            Pilots = Size("pilots", 2, 64),
            DataSymbols = Size("data_symbols", 1, 100_000),
            PeriodSeconds = Size("period_samples", 1, int.MaxValue) / plan.GetProperty("sample_rate").GetDouble(),
        };
    }

    private static JsonArray Describe(IReadOnlyList<ChainCorrection> chains) => Json.Array(chains.Select(chain => new JsonObject
    {
        ["dc"] = Json.Numbers([chain.Dc.I, chain.Dc.Q]),
        ["image"] = Json.Numbers([chain.Image.I, chain.Image.Q]),
        ["gain"] = Json.Numbers([chain.Gain.I, chain.Gain.Q]),
        ["delay_samples"] = chain.DelaySamples,
    }));

    private static ChainCorrection ReadChain(JsonElement chain)
    {
        Iq Pair(string name) => new((float)chain.GetProperty(name)[0].GetDouble(), (float)chain.GetProperty(name)[1].GetDouble());
        return new()
        {
            Dc = Pair("dc"),
            Image = Pair("image"),
            Gain = Pair("gain"),
            DelaySamples = chain.GetProperty("delay_samples").GetDouble(),
        };
    }
}
