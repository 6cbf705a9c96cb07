using Testbed.Experiments;
using Testbed.Results;

namespace Testbed.Calibration.Results;

/// <summary>The measured values by node and channel: the receivers and users of calibration.json.</summary>
internal sealed class Findings(Experiment experiment)
{
    private readonly Dictionary<string, CalibratedReceiver> receivers =
        experiment.Receivers.ToDictionary(node => node.Name, node => new CalibratedReceiver { Name = node.Name });

    private readonly Dictionary<string, CalibratedUser> users =
        experiment.Users.ToDictionary(node => node.Name, node => new CalibratedUser { Name = node.Name });

    private readonly Dictionary<(string Node, int Channel), CalibratedChannel> channels = [];

    public CalibratedReceiver[] Receivers =>
        [.. experiment.Receivers.Select(node => receivers[node.Name] with { Channels = Channels(node) })];

    public CalibratedUser[] Users => [.. experiment.Users.Select(node => users[node.Name] with { Channels = Channels(node) })];

    public void NoteReceiver(Node node, Func<CalibratedReceiver, CalibratedReceiver> change) =>
        receivers[node.Name] = change(receivers[node.Name]);

    public void NoteUser(Node node, Func<CalibratedUser, CalibratedUser> change) => users[node.Name] = change(users[node.Name]);

    public void NoteChannel(Node node, int channel, Func<CalibratedChannel, CalibratedChannel> change) =>
        channels[(node.Name, channel)] = change(Channel(node, channel));

    private CalibratedChannel Channel(Node node, int channel) =>
        channels.GetValueOrDefault((node.Name, channel)) ?? new() { Channel = channel };

    private CalibratedChannel[] Channels(Node node) => [.. node.Channels.Select(channel => Channel(node, channel))];
}
