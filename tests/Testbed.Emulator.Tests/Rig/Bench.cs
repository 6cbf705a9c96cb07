using System.Globalization;
using SoapySDRSharp;
using Testbed.Emulator.Scenes;
using Testbed.Experiments;
using Testbed.Mimo;

namespace Testbed.Emulator.Tests.Rig;

/// <summary>An emulated scene with its devices at hand. By default: receiver rx0 and user0, two antennas each, at 60 dB with no offsets.</summary>
internal sealed class Bench
{
    public const string Pair = """
        [[receiver]]
        antennas = 2
        [[user]]
        antennas = 2
        snr_db = 60
        [emulator]
        max_cfo_hz = 0
        max_delay_samples = 0
        """;

    public Bench(params string[] settings)
        : this(ExperimentDocument.Parse(Pair, "bench.toml", settings))
    {
    }

    public Bench(ExperimentDocument document, Pacing pacing = Pacing.Virtual)
    {
        Experiment = Experiment.Read(document);
        Scene = document.ReadSome(() => Scene.Read(document, Experiment));
        Air = new(Scene, pacing, (level, line) => Log.Add((level, line)));
    }

    public Experiment Experiment { get; }

    public Scene Scene { get; }

    public EmulatedAir Air { get; }

    public Truth Truth => Air.Truth;

    public List<(LogLevel Level, string Line)> Log { get; } = [];

    public static Bench From(string toml, params string[] settings) => new(ExperimentDocument.Parse(toml, "bench.toml", settings));

    public static void Advance(IDevice device, double seconds) => device.WriteSetting("advance_time", seconds.ToString(CultureInfo.InvariantCulture));

    /// <summary>Opens a node with running streams in both directions, on the node's channels.</summary>
    public Station Start(string node, Action<IDevice>? setUp = null)
    {
        var device = Air.Open(node);
        setUp?.Invoke(device);
        return new(device, Experiment.Receivers.Concat(Experiment.Users).Single(other => other.Name == node).Channels);
    }

    /// <summary>The stamp on a node's clock, to the nearest sample, for the moment when rx0's reads <paramref name="receiverTime"/>.</summary>
    public long OnClockOf(string node, long receiverTime) => receiverTime + (long)Math.Round(Truth.ClockOffsetSamples(node, Truth.AirSeconds(receiverTime)));

    public ComplexMatrix Channel(long receiverTime = 0, double offsetHz = 0)
    {
        var matrix = new ComplexMatrix(Experiment.ReceiveAntennas, Experiment.Users.Sum(user => user.Antennas));
        Truth.Channel(receiverTime, offsetHz, matrix);
        return matrix;
    }

    /// <summary>Sends a burst from a user and returns what rx0 gets from that moment on.</summary>
    public IqBuffer Exchange(Station user, Station receiver, IqBuffer burst, int extra = 0, string node = "user0")
    {
        var time = receiver.Soon;
        user.Send(burst, OnClockOf(node, time));
        return receiver.Capture(time, burst.Length + extra);
    }
}
