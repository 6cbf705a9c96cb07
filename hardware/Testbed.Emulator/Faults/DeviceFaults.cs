using Testbed.Dsp;
using Testbed.Emulator.Scenes;
using Testbed.Emulator.Timing;

namespace Testbed.Emulator.Faults;

/// <summary>The faults injected into one device.</summary>
internal sealed class DeviceFaults
{
    private readonly InjectedFault[] faults;

    public DeviceFaults(Scene scene, SceneDevice device, FrameLog frames)
    {
        faults = [.. scene.Faults.Index().Where(entry => entry.Item.Affects(device)).Select(entry =>
        {
            var (index, fault) = entry;
            var peers = scene.Devices.Where(other => fault.Affects(other) && InSameRole(fault.Kind, other, device)).ToList();
            return new InjectedFault(
                fault, frames, (long)new SeededRandom(scene.Seed, "fault", index).NextBits(), peers.IndexOf(device), peers.Count);
        })];
    }

    public ReadOnlySpan<InjectedFault> All => faults;

    /// <summary>The fault of a kind, whether or not its time has come.</summary>
    public InjectedFault? this[FaultKind kind]
    {
        get
        {
            foreach (var injected in faults)
            {
                if (injected.Fault.Kind == kind)
                {
                    return injected;
                }
            }

            return null;
        }
    }

    public bool Has(FaultKind kind) => this[kind] is not null;

    /// <summary>The fault of a kind that acts at a moment, on the channel if one is given.</summary>
    public Fault? Acting(FaultKind kind, double seconds, int? channel = null)
    {
        foreach (var injected in faults)
        {
            if (injected.Acts(kind, seconds, channel))
            {
                return injected.Fault;
            }
        }

        return null;
    }

    /// <summary>True where no signal passes between a channel and its antenna.</summary>
    public bool IsCut(double seconds, int channel) =>
        faults.Length > 0
            && (Acting(FaultKind.MissingCable, seconds, channel) ?? Acting(FaultKind.DeadChannel, seconds, channel)) is not null;

    /// <summary>How far an unlocked synthesiser is from its setting.</summary>
    public double DetuningHz(double seconds, double rateHz) =>
        Acting(FaultKind.UnlockedLo, seconds) is { } fault ? fault.Size ?? (3 * rateHz) : 0;

    private static bool InSameRole(FaultKind kind, SceneDevice a, SceneDevice b) =>
        kind == FaultKind.SilentDrop ? a.User is null == b.User is null : a.Receiver is null == b.Receiver is null;
}
