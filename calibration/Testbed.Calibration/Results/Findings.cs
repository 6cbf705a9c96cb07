using System.Text.Json.Nodes;
using Testbed.Experiments;
using Testbed.Text;

namespace Testbed.Calibration.Results;

/// <summary>The measured values by node and channel: the receivers and users of calibration.json.</summary>
internal sealed class Findings(Experiment experiment)
{
    private readonly Dictionary<string, JsonObject> nodes = experiment.Nodes.ToDictionary(
        node => node.Name,
        node => new JsonObject { ["name"] = node.Name, ["channels"] = Json.Array(node.Channels.Select(channel => new JsonObject { ["channel"] = channel })) });

    public JsonObject this[Node node] => nodes[node.Name];

    public JsonObject this[Node node, int channel] => nodes[node.Name]["channels"]![node.Channels.ToList().IndexOf(channel)]!.AsObject();

    public JsonArray ToJson(IEnumerable<Node> chosen) => Json.Array(chosen.Select(node => this[node].DeepClone()));
}
