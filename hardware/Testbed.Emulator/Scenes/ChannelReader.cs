using Testbed.Captures.Npy;
using Testbed.Experiments;
using Testbed.Experiments.Toml;
using Testbed.Mimo.Fading;
using Testbed.Text;

namespace Testbed.Emulator.Scenes;

/// <summary>Reads the keys that describe the channel, and makes each user's.</summary>
internal sealed class ChannelReader
{
    private const double MostSpeedMps = 1000;

    // Doppler fading keeps 512 bytes for each path between two antennas.
    private const int MostDopplerPaths = 500_000;

    private readonly Section table;
    private readonly Experiment experiment;
    private readonly string kind;
    private readonly string? fading;
    private readonly double speedMps;
    private readonly int coherenceFrames;
    private readonly FadingModel model;
    private readonly NpyArray? file;

    public ChannelReader(Section table, Experiment experiment)
    {
        (this.table, this.experiment) = (table, experiment);
        var path = table.OptionalPath("channel_file");
        kind = table.Choice("channel", path is null ? "rayleigh" : "file", "rayleigh", "rician", "epa", "eva", "etu", "splitter", "file");
        fading = table.OptionalChoice("fading", "static", "block", "fast", "jakes");
        speedMps = table.Number("speed_mps", 0, 0, MostSpeedMps);
        coherenceFrames = table.Integer("coherence_frames", 1, 1, Limits.Frames);
        var kFactorDb = table.OptionalNumber("k_factor_db", -100, 100, Unit.Decibels) ?? (kind == "rician" ? 6 : double.NegativeInfinity);
        var preset = table.Choice("correlation", "low", "low", "medium", "high") switch
        {
            "medium" => AntennaCorrelation.Medium,
            "high" => AntennaCorrelation.High,
            _ => AntennaCorrelation.Low,
        };
        model = new()
        {
            Profile = kind switch { "epa" => DelayProfile.Epa, "eva" => DelayProfile.Eva, "etu" => DelayProfile.Etu, _ => DelayProfile.Flat },
            KFactor = Decibels.ToPower(kFactorDb),
            Correlation = new(table.OptionalNumber("rx_correlation", 0, 1) ?? preset.Receive, table.OptionalNumber("tx_correlation", 0, 1) ?? preset.Transmit),
        };
        if (kind == "file")
        {
            file = Load(path ?? throw table.Error("channel", "is \"file\", but there is no channel_file. Add one, with the path of a .npy file."));
        }
        else if (path is not null)
        {
            // Only an override of the channel may set the experiment's file aside, and the resolved experiment then leaves it out.
            table.Resolved["channel_file"] = table.Given["channel"].IsOverride && !table.Given["channel_file"].IsOverride
                ? null
                : throw table.Error("channel_file", $"would be ignored, since emulator.channel is \"{kind}\". Set emulator.channel to \"file\", or remove one of the two.");
        }
    }

    private int Rows => experiment.ReceiveAntennas;

    private int AllColumns => experiment.Users.Sum(user => user.Antennas);

    /// <param name="own">The user's table.</param>
    public FadingChannel For(int user, Section own)
    {
        var columns = experiment.Users[user].Antennas;
        var pathLossDb = own.Number("path_loss_db", 0, -100, 300, Unit.Decibels);
        var speed = own.OptionalNumber("speed_mps", 0, MostSpeedMps) ?? speedMps;
        var how = fading ?? (speed > 0 ? "jakes" : coherenceFrames > 1 ? "block" : "static");
        if (kind == "splitter")
        {
            return SceneUser.Even(Rows, columns, Decibels.ToPower(-pathLossDb));
        }

        if (file is not null)
        {
            return how == "static"
                ? ChannelPlayback.Slice(file.Values, Rows, AllColumns, experiment.Users.Take(user).Sum(other => other.Antennas), columns, pathLossDb)
                : throw table.Error("channel", "is a file, which cannot fade. Remove fading, speed_mps and coherence_frames, or give the file a time axis.");
        }

        if (how == "jakes")
        {
            CheckDoppler(speed, own);
        }

        return (model with
        {
            PathLossDb = pathLossDb,
            CoherenceFrames = how switch { "block" => coherenceFrames, "fast" => 1, _ => 0 },
            DopplerHz = how == "jakes" ? FadingModel.Doppler(speed, experiment.Radio.FrequencyHz) : 0,
        }).Create(Rows, columns, experiment.Seed, user);
    }

    private void CheckDoppler(double speed, Section own)
    {
        var source = own.Given.ContainsKey("speed_mps") ? own : table;
        if (speed == 0 && source == table)
        {
            throw table.Error("fading", "is \"jakes\", which needs a speed. Set speed_mps above 0.");
        }

        var (dopplerHz, mostHz) = (FadingModel.Doppler(speed, experiment.Radio.FrequencyHz), experiment.Radio.SampleRateHz / 500);
        if (dopplerHz > mostHz)
        {
            throw source.Error("speed_mps", FormattableString.Invariant($"gives a Doppler shift of {dopplerHz:0} Hz, past the limit of {mostHz:0} Hz at this sample rate. Lower it, or raise the rate."));
        }

        if ((long)Rows * AllColumns * model.Profile.Paths > MostDopplerPaths)
        {
            throw source.Error("speed_mps", $"asks for Doppler fading on more than {MostDopplerPaths} paths between antennas. Use fewer antennas, or block fading.");
        }
    }

    private NpyArray Load(string path)
    {
        var array = NpyReader.Read(path);
        if (array.Shape is not ([_, _] or [> 0, _, _]) || array.Shape[^2] != Rows || array.Shape[^1] != AllColumns)
        {
            throw table.Error(
                "channel_file",
                $"{path} has the shape [{string.Join(", ", array.Shape)}], but {Rows} receive antennas and {AllColumns} user antennas need "
                + $"[{Rows}, {AllColumns}] or [time, {Rows}, {AllColumns}]. Change the antenna counts or the file.");
        }

        return array.Values.Any(h => h.Magnitude > 1e15)
            ? throw table.Error("channel_file", $"{path} has values above 1e15. Scale it so that its elements are near 1.")
            : array;
    }
}
