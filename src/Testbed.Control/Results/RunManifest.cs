using System.Text.Json.Nodes;
using Testbed.Air.Frames;
using Testbed.Control.Rig;
using Testbed.Experiments;
using Testbed.Radio;
using Testbed.Text;

namespace Testbed.Control.Results;

/// <summary>run.json: what is known of a run before its first sample.</summary>
internal static class RunManifest
{
    public static JsonObject Create(Experiment experiment, FramePlan plan, string algorithm, JsonObject more)
    {
        var manifest = new JsonObject
        {
            ["format"] = RunFolder.Format,
            ["version"] = RunFolder.Version,
            ["name"] = experiment.Name,
            ["seed"] = experiment.Seed,
            ["algorithm"] = algorithm,
            ["started"] = DateTime.UtcNow.ToString("O"),
            ["users"] = Json.Array(experiment.Users.Select(user => new JsonObject { ["name"] = user.Name, ["antennas"] = user.Antennas })),
            ["plan"] = Describe(plan),
        };
        foreach (var (key, value) in more)
        {
            manifest[key] = value?.DeepClone();
        }

        return manifest;
    }

    public static JsonObject Describe(FramePlan plan) => new()
    {
        ["sample_rate"] = plan.SampleRateHz,
        ["fft_size"] = plan.FftSize,
        ["active_subcarriers"] = plan.ActiveSubcarriers,
        ["prefix"] = plan.PrefixSamples,
        ["subbands"] = plan.Subbands,
        ["silence_symbols"] = plan.SilenceSymbols,
        ["pilots"] = plan.Pilots,
        ["data_symbols"] = plan.DataSymbols,
        ["burst_samples"] = plan.BurstSamples,
        ["period_samples"] = plan.PeriodSamples,
        ["receive_antennas"] = plan.ReceiveAntennas,
        ["user_antennas"] = Json.Integers(plan.UserAntennas),
    };

    /// <summary>Each radio, with its settings as read back.</summary>
    public static JsonArray Describe(RadioRig rig) => Json.Array(rig.Devices.Select(device => new JsonObject
    {
        ["name"] = device.Name,
        ["driver"] = device.Radio.Info.Driver,
        ["hardware"] = device.Radio.Info.Hardware,
        ["serial"] = device.Radio.Info.Serial,
        ["simulated"] = device.Radio.Info.IsSimulated,
        ["sample_rate"] = device.Settings.SampleRateHz,
        ["clock_source"] = device.Settings.ClockSource,
        ["time_source"] = device.Settings.TimeSource,
        ["receive"] = Describe(device.Settings.Receive),
        ["transmit"] = Describe(device.Settings.Transmit),
    }));

    private static JsonObject? Describe(ChainSettings? chain) => chain is null ? null : new()
    {
        ["channels"] = Json.Integers(chain.Channels),
        ["frequency"] = Json.Number(chain.FrequencyHz),
        ["gain_db"] = Json.Number(chain.GainDb),
        ["bandwidth"] = Json.Number(chain.BandwidthHz),
        ["port"] = chain.Port,
    };
}
