using SoapySDRSharp;
using Testbed.Emulator.Hardware;
using Testbed.Emulator.Scenes;
using Testbed.Emulator.Timing;

namespace Testbed.Emulator.Propagation;

/// <summary>What a scene's devices share: time, the count of frames, and the links between them.</summary>
internal sealed class Medium
{
    // A slipped channel reads up to 4096 samples into the past.
    private const int HistorySamples = 6000;
    private const int MinBlockSamples = 32;
    private const double MaxDopplerCyclesPerBlock = 0.03;

    private readonly Link[]?[] links = new Link[Enum.GetValues<Cabling>().Length][];
    private volatile Cabling cabling;
    private long version;

    public Medium(Scene scene, Pacing pacing, Action<LogLevel, string> log)
    {
        Scene = scene;
        Time = new(pacing);
        Log = log;
        Frames = scene.FrameSamples > 0 ? new(scene.FrameSlackSamples / scene.SampleRateHz) : FrameLog.Slots;
        Radios = [.. scene.Devices.Select(device => new Transceiver(scene, device, Frames))];
        Cabling = scene.Cabling;

        // Doppler fading runs along a straight line within a block, which must stay a small part of a cycle.
        var dopplerHz = scene.Users.Select(user => user.Channel.DopplerHz).DefaultIfEmpty().Max();
        while (BlockSamples > MinBlockSamples && dopplerHz * BlockSamples / scene.SampleRateHz > MaxDopplerCyclesPerBlock)
        {
            BlockSamples /= 2;
        }
    }

    public Scene Scene { get; }

    public AirTime Time { get; }

    public Action<LogLevel, string> Log { get; }

    public FrameLog Frames { get; }

    public Transceiver[] Radios { get; }

    public int BlockSamples { get; } = 512;

    /// <summary>Changes with every write and setting.</summary>
    public long Version => Volatile.Read(ref version);

    public Cabling Cabling
    {
        get => cabling;
        set
        {
            links[(int)value] ??= Link.All(Scene, Radios, value);
            cabling = value;
        }
    }

    public Link[] Links => links[(int)cabling]!;

    public void Touch() => Interlocked.Increment(ref version);

    /// <summary>Frees the samples of a device that every listener has passed.</summary>
    public void Forget(Transceiver sender)
    {
        var now = Time.Now;
        var heard = now;
        var past = now;
        foreach (var link in Links)
        {
            if (link.From == sender)
            {
                var lookBack = link.DelaySeconds + (HistorySamples / Math.Min(sender.Transmit.RateHz, link.To.Receive.RateHz));
                heard = Math.Min(heard, Math.Min(now, link.To.ListeningFrom) - lookBack);
                past = Math.Min(past, now - lookBack);
            }
        }

        sender.Tape.Forget(heard, Time.IsVirtual ? past : past - Scene.BufferSeconds);
    }

    /// <summary>The air time before which samples bound for a device are no longer kept.</summary>
    public double LostUntil(Transceiver listener)
    {
        var lost = double.NegativeInfinity;
        foreach (var link in Links)
        {
            lost = link.To == listener ? Math.Max(lost, link.From.Tape.LostUntil) : lost;
        }

        return lost;
    }
}
