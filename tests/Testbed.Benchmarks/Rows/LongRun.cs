using Testbed.Benchmarks.Harness;
using Testbed.Control;
using Testbed.Emulator;
using Testbed.Experiments;

namespace Testbed.Benchmarks.Rows;

/// <summary>A million short frames through the whole loop: resident memory at the end, against that a tenth of the way in.</summary>
internal sealed class LongRun : IBenchmark
{
    private const int Frames = 1_000_000;

    public string Name => "memory";

    public int Order => 200;

    public IEnumerable<Row> Run()
    {
        var folder = Directory.CreateTempSubdirectory("testbed-bench-");
        var document = ExperimentDocument.Parse(
            $"frames = {Frames}\nreceiver = [{{ antennas = 2 }}]\nuser = [{{ antennas = 2, snr_db = 5 }}]\nframe = {{ period = 1e-4, silence_symbols = 2, pilots = 2, data_symbols = 4 }}", "bench.toml");
        var (radios, megabytes) = (new EmulatedRadios(document), new double[11]);
        var result = ExperimentRunner.Run(document, new(request => radios.Open(request.Name, request.Log))
        {
            Folder = folder.FullName,
            Truth = radios.Truth,
            Progress = progress =>
            {
                if (progress.Frame % (Frames / 10) == 0)
                {
                    megabytes[progress.Frame / (Frames / 10)] = Environment.WorkingSet / 1e6;
                }
            },
        });
        folder.Delete(recursive: true);
        return result.Error is { } error
            ? throw new RunFailedException(error)
            : [new("Memory after 1,000,000 frames", "MB", megabytes[10], "after 100,000", megabytes[1], 0.95) { LowerIsBetter = true }];
    }
}
