using Testbed.Emulator.Hardware;
using Testbed.Experiments;
using Testbed.Experiments.Toml;

namespace Testbed.Emulator.Scenes;

/// <summary>Warns of emulator keys that the rest of a scene leaves without effect. The channel's own are left to its reader.</summary>
internal static class UnusedKeys
{
    private static readonly string[] NodeKeys =
        ["snr_db", "path_loss_db", "delay_samples", "speed_mps", "cfo_hz", "drift_ppm", "profile", "free_running"];

    private static readonly string[] AirKeys =
        ["channel", "channel_file", "fading", "speed_mps", "coherence_frames", "k_factor_db", "correlation", "rx_correlation",
            "tx_correlation"];

    public static void Warn(Section root, Experiment experiment, Scene scene)
    {
        var table = root.Table("emulator");
        Section[] users = [.. experiment.Users.Select(node => root.Tables("user")[node.TableIndex])];
        Section[] receivers = [.. experiment.Receivers.Select(node => root.Tables("receiver")[node.TableIndex])];
        foreach (var (node, own) in experiment.Nodes.Zip(receivers.Concat(users)).Where(pair => IsReal(pair.First)))
        {
            Warn(own, NodeKeys, "it is a key of the emulator, and this node names a device");
        }

        if (experiment.Nodes.All(IsReal))
        {
            Warn(table, table.Resolved.Keys, "every node names a device, so nothing is emulated");
            return;
        }

        if (users.All(user => user.IsChosen("delay_samples")))
        {
            Warn(table, ["max_delay_samples"], "every user has its own delay_samples");
        }

        if (users.Concat(receivers.Where(receiver => receiver.IsChosen("free_running"))).All(node => node.IsChosen("cfo_hz")))
        {
            Warn(table, ["max_cfo_hz"], "every node with an oscillator of its own has its own cfo_hz");
        }

        if (receivers.Concat(users).All(node => node.IsChosen("profile")))
        {
            Warn(table, ["profile"], "every node has its own profile");
        }

        if (users.All(user => user.IsChosen("speed_mps")))
        {
            Warn(table, ["speed_mps"], "every user has its own speed_mps");
        }

        if (scene.Devices.All(device => device.Profile.Family == DriverFamily.Lime))
        {
            Warn(table, ["master_clock_rate"], "the limesdr profile sets its master clock from the sample rate");
        }

        if (scene.Devices.All(device => device.Channels == 1))
        {
            Warn(table, ["noise_correlation", "noise_spread_db"], "it acts between the channels of one device, and each has one");
        }

        if (table.IsChosen("cabling"))
        {
            Warn(table, AirKeys, $"emulator.cabling is \"{table.Resolved["cabling"]}\", so the channel is not in use until it is \"air\"");
        }
    }

    /// <summary>The simulator's module may stand in for a device, and may read this very experiment.</summary>
    private static bool IsReal(Node node) => node.Device is { } device && !device.Contains("driver=testbed", StringComparison.Ordinal);

    /// <summary>Warns of those of the keys that were given.</summary>
    public static void Warn(Section section, IEnumerable<string> keys, string reason)
    {
        foreach (var key in keys.Where(section.IsChosen))
        {
            section.Warn(key, $"has no effect: {reason}.");
        }
    }
}
