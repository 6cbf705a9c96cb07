using Testbed.Experiments.Toml;
using Testbed.Text;

namespace Testbed.Experiments;

/// <summary>Reads the [[receiver]] and [[user]] tables.</summary>
internal static class NodeReader
{
    public static (Node[] Receivers, Node[] Users) Read(Section root, SafetyLimits limits)
    {
        List<Node> receivers = [], users = [];
        var receiverTables = root.Tables("receiver");
        var userTables = root.Tables("user");
        foreach (var (index, table) in receiverTables.Index())
        {
            var node = ReadNode(table, index, table.Text("name", $"rx{index}"), Limits.ReceiveAntennas);
            limits.CheckGain(table, "gain_db", node, transmits: false);
            limits.CheckGain(table.Where("reverse_gain_db"), node.ReverseGainDb, transmits: true);
            if (receivers.Find(other => SameDevice(other, node)) is { } twin)
            {
                throw table.Error("device", $"is also receiver \"{twin.Name}\". List all its channels in one [[receiver]].");
            }

            receivers.Add(Unique(node, table, receivers));
        }

        foreach (var (index, table) in userTables.Index())
        {
            ReadUsers(table, index, limits, receivers, users);
        }

        Require(root, "receiver", receivers, Limits.ReceiveAntennas);
        Require(root, "user", users, Limits.TransmitAntennas);
        return ([.. receivers], [.. users]);
    }

    private static void ReadUsers(Section table, int index, SafetyLimits limits, List<Node> receivers, List<Node> users)
    {
        var name = table.OptionalText("name");
        var count = table.Integer("count", 1, 1, Limits.Users);
        var node = ReadNode(table, index, name ?? "user", Limits.AntennasPerUser) with
        {
            PowerDbfs = table.Number("power_dbfs", -18, -80, -3, Unit.Decibels),
        };
        limits.CheckGain(table, "gain_db", node, transmits: true);
        limits.CheckGain(table.Where("reverse_gain_db"), node.ReverseGainDb, transmits: false);
        limits.CheckPower(table, node);
        var host = receivers.Find(other => SameDevice(other, node));
        if (table.OptionalText("shares") is { } shared)
        {
            host = receivers.Find(other => other.Name == shared)
                ?? throw table.Error("shares", $"must name a receiver: {string.Join(", ", receivers.Select(other => other.Name))}.");
            if (node.Device is not null && !SameDevice(host, node))
            {
                throw table.Error("shares", "and device name different devices. Give one of them.");
            }

            node = node with { Device = host.Device };
        }

        for (var copy = 0; copy < count; copy++)
        {
            var own = name is null ? $"user{users.Count}" : count == 1 ? name : $"{name}{copy}";
            var user = node with { Name = own, DeviceName = host?.Name ?? own };
            if (users.Find(other => other.DeviceName == host?.Name || SameDevice(other, user)) is { } twin)
            {
                throw table.Error("device", $"already serves user \"{twin.Name}\". Each user needs a device of its own.");
            }

            if (users.Count >= Limits.Users)
            {
                throw table.Error("count", $"passes the limit of {Limits.Users} users.");
            }

            users.Add(Unique(user, table, receivers.Concat(users)));
        }
    }

    private static Node ReadNode(Section table, int index, string name, int maxAntennas)
    {
        var antennas = table.OptionalInteger("antennas", 1, maxAntennas);
        var channels = table.OptionalIntegers("channels", 0, Limits.ReceiveAntennas - 1)
            ?? [.. Enumerable.Range(0, table.Integer("antennas", 1, 1, maxAntennas))];
        if (channels.Length == 0 || channels.Length > maxAntennas || channels.Distinct().Count() < channels.Length)
        {
            throw table.Error("channels", $"must list 1 to {maxAntennas} different channels.");
        }

        if (antennas is not null && antennas != channels.Length)
        {
            throw table.Error("antennas", $"is {antennas}, but channels lists {channels.Length}. Give one of the two.");
        }

        if (string.IsNullOrWhiteSpace(name) || name.Length > 100 || name.Any(char.IsControl))
        {
            throw table.Error("name", "must be 1 to 100 printable characters.");
        }

        var device = table.OptionalText("device")?.Trim();
        if (device is "")
        {
            throw table.Error("device", "is empty. Name a device, or leave the key out to emulate one.");
        }

        return new(name, index, channels)
        {
            Device = device,
            Port = table.OptionalText("port"),
            GainDb = table.OptionalNumber("gain_db", -100, 200, Unit.Decibels),
            ReversePort = table.OptionalText("reverse_port"),
            ReverseGainDb = table.OptionalNumber("reverse_gain_db", -100, 200, Unit.Decibels),
        };
    }

    private static Node Unique(Node node, Section table, IEnumerable<Node> others)
    {
        if (others.Any(other => other.Name == node.Name))
        {
            throw table.Error("name", $"\"{node.Name}\" is used twice. Give each node its own name.");
        }

        return node;
    }

    private static bool SameDevice(Node a, Node b) =>
        a.Device is not null && b.Device is not null && Arguments(a.Device).SetEquals(Arguments(b.Device));

    private static HashSet<string> Arguments(string device) =>
        [.. device.Replace(" ", "", StringComparison.Ordinal).Split(',', StringSplitOptions.RemoveEmptyEntries)];

    private static void Require(Section root, string kind, List<Node> nodes, int maxAntennas)
    {
        if (nodes.Count == 0)
        {
            throw new InputException($"{root.Origin}: there is no [[{kind}]] table. Add one, with a line such as antennas = 2.");
        }

        if (nodes.Sum(node => node.Antennas) > maxAntennas)
        {
            throw root.Error(kind, $"tables have {nodes.Sum(node => node.Antennas)} antennas in all, past the limit of {maxAntennas}.");
        }
    }
}
