using Testbed.Captures.Channels;
using Testbed.Experiments;
using Testbed.Experiments.Toml;
using Testbed.Mimo.Fading;
using Testbed.Text;

namespace Testbed.Emulator.Scenes;

/// <summary>Reads the keys that describe the channel, and makes each user's.</summary>
internal sealed class ChannelReader
{
    // Doppler fading keeps 512 bytes for each path between two antennas.
    private const int MaxDopplerPaths = 500_000;
    private const double SamplesPerDopplerCycle = 500;

    private static readonly string[] ModelKeys = ["k_factor_db", "correlation", "rx_correlation", "tx_correlation"];

    private readonly Section table;
    private readonly Experiment experiment;
    private readonly string kind;
    private readonly string? fading;
    private readonly double speedMps;
    private readonly int coherenceFrames;
    private readonly FadingModel model;
    private readonly FileChannel? file;

    public ChannelReader(Section table, Experiment experiment)
    {
        this.table = table;
        this.experiment = experiment;
        var hasFile = table.OptionalPath(FileChannel.PathKey) is not null;
        kind = table.Choice("channel", hasFile ? "file" : "rayleigh", [.. ChannelModels.Names, "splitter", "file"]);
        fading = table.OptionalChoice("fading", "static", "block", "fast", "jakes");
        speedMps = table.Number("speed_mps", 0, 0, ChannelModels.MaxSpeedMps);
        coherenceFrames = table.Integer("coherence_frames", 1, 1, Limits.Frames);
        model = ReadModel();
        file = FileChannel.Read(table, kind, experiment);
        WarnOfUnusedKeys();
    }

    private int Rows => experiment.ReceiveAntennas;

    /// <param name="own">The user's table.</param>
    /// <param name="snrDb">The user's SNR for a channel of 1.</param>
    public FadingChannel For(int user, Section own, double snrDb)
    {
        var columns = experiment.Users[user].Antennas;
        var pathLossDb = own.Number("path_loss_db", 0, -100, 300, Unit.Decibels);
        var ownSpeed = own.OptionalNumber("speed_mps", 0, ChannelModels.MaxSpeedMps);
        var speed = ownSpeed ?? speedMps;
        var speedTable = ownSpeed is null ? table : own;
        var how = fading ?? DefaultFading(speed);
        if (speed > 0 && (how != "jakes" || kind == "splitter"))
        {
            var reason = kind == "splitter" ? "a splitter does not fade" : $"emulator.fading is \"{how}\", not \"jakes\"";
            UnusedKeys.Warn(speedTable, ["speed_mps"], reason);
        }

        if (how != "block" && kind != "splitter")
        {
            var reason = fading is null ? "a user with a speed has \"jakes\" fading" : $"emulator.fading is \"{how}\", not \"block\"";
            UnusedKeys.Warn(table, ["coherence_frames"], reason);
        }

        if (kind == "splitter")
        {
            return SceneUser.Even(Rows, columns, Decibels.ToPower(-pathLossDb));
        }

        if (file is not null)
        {
            if (how != "static")
            {
                throw table.Error(
                    "channel",
                    "is a file, which cannot fade. Remove fading, speed_mps and coherence_frames, or give the file a time axis.");
            }

            return file.For(user, pathLossDb, snrDb);
        }

        var userModel = model with
        {
            PathLossDb = pathLossDb,
            CoherenceFrames = how switch { "block" => coherenceFrames, "fast" => 1, _ => 0 },
            DopplerHz = how == "jakes" ? DopplerHz(speed, speedTable) : 0,
        };
        return userModel.Create(Rows, columns, experiment.Seed, user);
    }

    private string DefaultFading(double speed)
    {
        if (speed > 0)
        {
            return "jakes";
        }

        return coherenceFrames > 1 ? "block" : "static";
    }

    private FadingModel ReadModel()
    {
        var kFactorDb = table.OptionalNumber("k_factor_db", -ChannelModels.MaxKFactorDb, ChannelModels.MaxKFactorDb, Unit.Decibels);
        var preset = ChannelModels.Create(kind, kFactorDb, table.Choice("correlation", "low", ChannelModels.CorrelationLevels));
        var receive = table.OptionalNumber("rx_correlation", 0, 1);
        var transmit = table.OptionalNumber("tx_correlation", 0, 1);
        return preset with { Correlation = new(receive ?? preset.Correlation.Receive, transmit ?? preset.Correlation.Transmit) };
    }

    private void WarnOfUnusedKeys()
    {
        if (kind is "splitter" or "file")
        {
            UnusedKeys.Warn(table, ModelKeys, $"emulator.channel is \"{kind}\", which is not drawn");
        }
        else if (table.IsChosen("rx_correlation") && table.IsChosen("tx_correlation"))
        {
            UnusedKeys.Warn(table, ["correlation"], "rx_correlation and tx_correlation are both given");
        }

        if (kind == "splitter")
        {
            UnusedKeys.Warn(table, ["coherence_frames"], "a splitter does not fade");
        }

        if (kind == "splitter" && fading != "static")
        {
            UnusedKeys.Warn(table, ["fading"], "a splitter does not fade");
        }

        if (file is { Varies: true } && fading == "static")
        {
            UnusedKeys.Warn(table, ["fading"], "channel_file has a time axis, and each frame takes its next matrix");
        }
    }

    /// <param name="source">The table that gave the speed.</param>
    private double DopplerHz(double speed, Section source)
    {
        if (speed == 0 && source == table)
        {
            throw table.Error("fading", "is \"jakes\", which needs a speed. Set speed_mps above 0.");
        }

        var dopplerHz = FadingModel.Doppler(speed, experiment.Radio.FrequencyHz);
        var maxHz = experiment.Radio.SampleRateHz / SamplesPerDopplerCycle;
        if (dopplerHz > maxHz)
        {
            throw source.Error(
                "speed_mps",
                $"gives a Doppler shift of {dopplerHz:0} Hz, past the limit of {maxHz:0} Hz at this sample rate. "
                + "Lower it, or raise the rate.");
        }

        if ((long)Rows * experiment.Users.Sum(user => user.Antennas) * model.Profile.Paths > MaxDopplerPaths)
        {
            throw source.Error(
                "speed_mps",
                $"asks for Doppler fading on more than {MaxDopplerPaths} paths between antennas. Use fewer antennas, or block fading.");
        }

        return dopplerHz;
    }
}
