using System.Text.Json;
using System.Text.Json.Nodes;
using Testbed.Air;
using Testbed.Air.Frames;
using Testbed.Captures;
using Testbed.Control.Results;
using Testbed.Control.Rig;
using Testbed.Text;

namespace Testbed.Control.Recording;

/// <summary>The global fields of a run's recording: what a replay must know that holds for every frame.</summary>
/// <param name="Seed">Seeds the pilots and codebooks.</param>
/// <param name="Frame">The frame, with every length given, so that no default is needed to read it.</param>
/// <param name="TonesPerSubband">The tones that the run estimated in.</param>
/// <param name="AntennaDelays">The fraction of a sample by which each antenna's device lagged the first.</param>
/// <param name="ReceiveChains">The calibration that the run applied. The samples are stored without it.</param>
internal sealed record RecordedSetup(long Seed, FrameOptions Frame, int TonesPerSubband, double[] AntennaDelays, ChainCorrection[] ReceiveChains)
{
    private const int Format = 1;

    public static JsonObject ToFields(long seed, FramePlan plan, ToneMap tones, double[] antennaDelays, Corrections corrections) => new()
    {
        ["run_format"] = Format,
        ["seed"] = seed,
        ["plan"] = RunManifest.Describe(plan),
        ["tones_per_subband"] = tones.TonesPerSubband,
        ["antenna_delays"] = Json.Numbers(antennaDelays),
        ["receive_corrections"] = Describe(corrections.Receive),
        ["transmit_corrections"] = Json.Array(corrections.Transmit.Select(Describe)),
    };

    public static RecordedSetup Read(Capture capture, IEnumerable<int> userAntennas) => RecordedJson.Guard(capture, () =>
    {
        JsonElement Field(string name) => capture.Field(name) ?? throw new KeyNotFoundException($"testbed:{name} is missing");
        if (Field("run_format").GetInt32() is var format and not Format)
        {
            throw new InputException($"{capture.Name} has run format {format}, and this release reads {Format}. Upgrade Testbed.");
        }

        var plan = Field("plan");
        int Size(string name, int least, int most) =>
            plan.GetProperty(name).GetInt32() is var size && size >= least && size <= most ? size : throw new FormatException($"plan.{name} is out of range");
        var frame = new FrameOptions
        {
            FftSize = Size("fft_size", 16, Limits.FftSize),
            ActiveSubcarriers = Size("active_subcarriers", 8, Size("fft_size", 16, Limits.FftSize) - 2),
            PrefixSamples = Size("prefix", 4, Limits.FftSize),
            Subbands = Size("subbands", 1, Limits.FftSize),
            SilenceSymbols = Size("silence_symbols", 1, 10_000),
            Pilots = Size("pilots", 2, 64),
            DataSymbols = Size("data_symbols", 1, 100_000),
            PeriodSeconds = Size("period_samples", 1, int.MaxValue) / plan.GetProperty("sample_rate").GetDouble(),
        };
        var setup = new RecordedSetup(
            Field("seed").GetInt64(),
            frame,
            Math.Max(1, Field("tones_per_subband").GetInt32()),
            [.. Field("antenna_delays").EnumerateArray().Select(delay => delay.GetDouble())],
            [.. Field("receive_corrections").EnumerateArray().Select(ReadChain)]);
        return setup.AntennaDelays.Length == capture.Channels && setup.ReceiveChains.Length == capture.Channels
            && plan.GetProperty("user_antennas").EnumerateArray().Select(count => count.GetInt32()).SequenceEqual(userAntennas)
                ? setup
                : throw new FormatException("its antenna counts are not those of experiment.toml");
    });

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
        return new() { Dc = Pair("dc"), Image = Pair("image"), Gain = Pair("gain"), DelaySamples = chain.GetProperty("delay_samples").GetDouble() };
    }
}
