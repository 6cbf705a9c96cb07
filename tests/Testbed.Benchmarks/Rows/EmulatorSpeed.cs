using Serilog.Core;
using Testbed.Benchmarks.Harness;
using Testbed.Control.Rig;
using Testbed.Dsp;
using Testbed.Emulator;
using Testbed.Experiments;
using Testbed.Radio;

namespace Testbed.Benchmarks.Rows;

/// <summary>Three users sending without a pause to four antennas, through the radio interface, with offsets, fractional delays and noise.</summary>
internal sealed class EmulatorSpeed : IBenchmark
{
    private const int Period = 5000;

    public string Name => "emulator";

    public int Order => 60;

    public IEnumerable<Row> Run() => [Measure("ideal"), Measure("b210")];

    private static Row Measure(string profile)
    {
        var document = ExperimentDocument.Parse("receiver = [{ antennas = 4 }]\nuser = [{ count = 3, antennas = 2 }]", "bench.toml", $"emulator.profile={profile}");
        var radios = new EmulatedRadios(document);
        using var rig = RadioRig.Open(Experiment.Read(document), request => radios.Open(request.Name, request.Log), Logger.None, CancellationToken.None);
        rig.Start(CancellationToken.None);
        var (receiver, writer) = (rig.Receivers[0].Radio, new BurstWriter());
        var (burst, samples) = (new IqBuffer(2, Period), new IqBuffer(4, receiver.Info.ReadSamples));
        new SeededRandom(1).FillGaussian(burst.All, 0.089f);
        burst[0][^1] = burst[1][^1] = default;
        long[] starts = [.. rig.Users.Select(user => user.Radio.ReadClock() + (4 * Period))];
        long sent = 0, received = 0;
        var power = 0.0;
        void Work()
        {
            for (var user = 0; user < starts.Length; user++)
            {
                writer.Add(rig.Users[user].Radio, burst, Period, starts[user] + sent);
            }

            writer.Flush(CancellationToken.None);
            for (sent += Period; received < sent;)
            {
                var count = receiver.Receive(samples, TimeSpan.FromSeconds(1)).Count;
                (received, power) = (received + count, count > 0 ? IqMath.Energy(samples[0][..count]) / count : power);
            }
        }

        // Batches of twenty periods even out the reads, which do not end where periods do.
        var seconds = Timing.BestSeconds(() => Enumerable.Range(0, 20).ToList().ForEach(_ => Work()), forSeconds: 1) / 20;
        var silent = rig.Users.Any(user => user.Radio.TryReadEvent(out _)) || power < 1.1 * radios.Air.Truth.NoisePower("rx0", 0);
        return new($"Emulator, 4 × 6 antennas, {profile}", "MS/s", Period / 1e6 / seconds, "real time", 1, 10) { Difference = silent ? 1 : 0 };
    }
}
