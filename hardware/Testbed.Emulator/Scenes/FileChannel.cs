using Testbed.Captures.Channels;
using Testbed.Experiments;
using Testbed.Experiments.Toml;
using Testbed.Mimo.Fading;

namespace Testbed.Emulator.Scenes;

/// <summary>An experiment's channel_file, with the keys that say how to take it.</summary>
internal sealed class FileChannel(Section table, ChannelFile file, OfdmBand band)
{
    public const string PathKey = "channel_file";

    // Samples are held in single precision.
    private const double MaxPower = 1e30;

    // Summed over the array, no search finds a user this far below the noise.
    private const double InaudibleDb = -35;

    private static readonly string[] OptionKeys = ["channel_variable", "channel_axes", "channel_normalize"];

    public bool Varies => file.Times > 1;

    /// <summary>Null unless the kind of channel is "file".</summary>
    public static FileChannel? Read(Section table, string kind, Experiment experiment)
    {
        var path = table.OptionalPath(PathKey);
        var options = new ChannelFileOptions(path ?? "")
        {
            Variable = table.OptionalText("channel_variable"),
            Axes = ReadAxes(table),
            Normalize = table.Flag("channel_normalize", false),
            Names = ChannelSettingNames.Experiment,
        };
        if (kind != "file")
        {
            SetAside(table, kind, hasFile: path is not null);
            return null;
        }

        if (path is null)
        {
            throw table.Error(
                "channel", "is \"file\", but there is no channel_file. Add one, with the path of a .npy, .npz, .mat or HDF5 file.");
        }

        var antennas = new ChannelAntennas(experiment.ReceiveAntennas, [.. experiment.Users.Select(user => user.Antennas)]);
        var frame = experiment.Frame;
        var band = new OfdmBand(experiment.Radio.SampleRateHz, frame.FftSize, frame.ActiveSubcarriers, frame.PrefixSamples);
        try
        {
            return new(table, ChannelFile.Load(options, antennas, warning => table.Warn(PathKey, warning)), band);
        }
        catch (InputException error)
        {
            throw new InputException($"{table.Where(PathKey)} {error.Message}", error);
        }
    }

    public FadingChannel For(int user, double pathLossDb, double snrDb)
    {
        if (file.PeakPower(user) > MaxPower)
        {
            throw table.Error(PathKey, $"{file.Name} has values above 1e15. Scale it with {file.Options.Names.Normalize}.");
        }

        if (file.LevelProblem(user, snrDb - pathLossDb) is { } problem)
        {
            if (snrDb - pathLossDb + Decibels.FromPower(file.Rows * file.MeanPower(user)) < InaudibleDb)
            {
                throw table.Error(PathKey, problem);
            }

            table.Warn(PathKey, problem);
        }

        return file.ToPaths(user, pathLossDb, band, warning => table.Warn(PathKey, warning));
    }

    /// <summary>The names may be one text or a list.</summary>
    private static string? ReadAxes(Section table) => table.OptionalTexts("channel_axes") is { } names ? string.Join(',', names) : null;

    private static void SetAside(Section table, string kind, bool hasFile)
    {
        if (!hasFile)
        {
            UnusedKeys.Warn(table, OptionKeys, "there is no channel_file");
            return;
        }

        // Only an override of the channel may set the experiment's file aside, and the resolved experiment then leaves it out.
        if (!table.Given["channel"].IsOverride || table.Given[PathKey].IsOverride)
        {
            throw table.Error(
                PathKey,
                $"would be ignored, since emulator.channel is \"{kind}\". Set emulator.channel to \"file\", or remove one of the two.");
        }

        foreach (var key in OptionKeys.Append(PathKey))
        {
            table.Resolved[key] = null;
        }
    }
}
