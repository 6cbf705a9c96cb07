using SoapySDRSharp;
using Testbed;
using Testbed.Emulator;
using Testbed.Emulator.Scenes;

namespace SoapyLoopback;

/// <summary>The scenes of one process. Each lives from the opening of its first device to the closing of its last.</summary>
internal sealed class OpenScenes(Action<LogLevel, string> log)
{
    private readonly Dictionary<SceneChoice, (Scene Scene, EmulatedAir Air)> scenes = [];
    private readonly List<(IDevice Device, SceneChoice Choice)> opened = [];
    private readonly Lock gate = new();

    public int Count => scenes.Count;

    /// <summary>The devices that match the arguments, each described fully enough to open it.</summary>
    public List<Dictionary<string, string>> Find(IReadOnlyDictionary<string, string> args)
    {
        var choice = SceneChoice.From(args);
        try
        {
            lock (gate)
            {
                var scene = scenes.TryGetValue(choice, out var live) ? live.Scene : choice.Read();
                var devices = args.TryGetValue("node", out var node) ? [scene.DeviceOf(node)] : scene.Devices;
                var matches = devices.Where(device => args.GetValueOrDefault("serial", device.Serial) == device.Serial);
                return [.. matches.Select(device => new Dictionary<string, string>(choice.ToArgs())
                {
                    ["node"] = device.Name,
                    ["serial"] = device.Serial,
                    ["label"] = $"Testbed simulator: {device.Name} ({device.Profile.Name})",
                })];
            }
        }
        catch (InputException) when (args.GetValueOrDefault("driver") == "testbed")
        {
            // SoapySDR only logs a failed search and then says "no match". Opening this entry throws the real reason.
            return [new(args) { ["label"] = "Testbed simulator: cannot be opened" }];
        }
        catch (InputException)
        {
            // The arguments may be meant for another driver.
            return [];
        }
    }

    public IDevice Open(IReadOnlyDictionary<string, string> args)
    {
        var choice = SceneChoice.From(args);
        lock (gate)
        {
            if (!scenes.TryGetValue(choice, out var live))
            {
                var scene = choice.Read();
                live = (scene, new(scene, Pacing.Wall, log));
            }

            var node = live.Scene.DeviceOf(args.GetValueOrDefault("node") ?? live.Scene.Devices[0].Name);
            if (args.GetValueOrDefault("serial", node.Serial) != node.Serial)
            {
                throw new InputException(
                    $"No simulated device has the serial \"{args["serial"]}\". Leave it out, or list the devices first.");
            }

            var device = live.Air.Open(node.Name, args);
            scenes[choice] = live;
            opened.Add((device, choice));
            return device;
        }
    }

    public void Close(IDevice device)
    {
        lock (gate)
        {
            var entry = opened.Find(other => other.Device == device);
            opened.Remove(entry);
            device.Dispose();
            if (!opened.Exists(other => other.Choice == entry.Choice))
            {
                scenes.Remove(entry.Choice);
            }
        }
    }
}
