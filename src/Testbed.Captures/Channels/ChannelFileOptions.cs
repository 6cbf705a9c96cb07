namespace Testbed.Captures.Channels;

/// <summary>Which array of which file is the channel, and how to take it.</summary>
internal sealed record ChannelFileOptions(string Path)
{
    public string? Variable { get; init; }

    /// <summary>The axes' names with commas between them. Null for the default order.</summary>
    public string? Axes { get; init; }

    /// <summary>Scale the whole array to a mean power of 1 for each entry.</summary>
    public bool Normalize { get; init; }

    public ChannelSettingNames Names { get; init; } = ChannelSettingNames.CommandLine;
}

/// <summary>What the user calls the settings, so that a message can name its remedy.</summary>
internal sealed record ChannelSettingNames(string Variable, string Axes, string Normalize, string Snr)
{
    public static ChannelSettingNames CommandLine { get; } = new("--variable", "--axes", "--normalize", "--snr-db");

    public static ChannelSettingNames Experiment { get; } =
        new("emulator.channel_variable", "emulator.channel_axes", "emulator.channel_normalize = true", "snr_db");

    /// <summary>The setting of these axes, as the user would type it.</summary>
    public string AxesSetting(ChannelAxes axes) => this == CommandLine ? $"{Axes} {axes}" : $"{Axes} = \"{axes}\"";
}

/// <summary>The antennas that a channel must have. With no <paramref name="Receive"/>, the file sets their number.</summary>
internal sealed record ChannelAntennas(int? Receive, IReadOnlyList<int> Users)
{
    public int Transmit => Users.Sum();
}
