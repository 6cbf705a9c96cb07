using Testbed.Control;
using Testbed.Emulator;
using Testbed.Experiments;

namespace Testbed.Cli;

/// <summary>
/// Runs a few frames of the same shape on the emulator before any wall-clock radio starts, so that the loop's code is
/// compiled by the time frames are on the air.
/// </summary>
internal static class Rehearsal
{
    public static void Run(Experiment experiment, bool record, CancellationToken cancel)
    {
        var folder = Directory.CreateTempSubdirectory("testbed-rehearsal-");
        try
        {
            var document = ExperimentDocument.Parse(Describe(experiment), Path.Combine(folder.FullName, "rehearsal.toml"));
            var radios = new EmulatedRadios(document);
            var options = new RunOptions(request => radios.Open(request.Name, request.Log)) { Folder = folder.FullName, Record = record, CheckpointInterval = TimeSpan.Zero };
            ExperimentRunner.Run(document, options, cancel);
        }
        catch (InputException)
        {
            // The run itself checks the same settings, and says what is wrong with them.
        }
        finally
        {
            folder.Delete(recursive: true);
        }

        cancel.ThrowIfCancellationRequested();
        GC.Collect();
    }

    private static string Describe(Experiment experiment) => $$"""
        frames = 16
        radio = { subbands = {{experiment.Frame.Subbands}}, search_time = 0.003 }
        frame = { fft_size = {{experiment.Frame.FftSize}}, active_subcarriers = {{experiment.Frame.ActiveSubcarriers}} }
        learner = { algorithm = "{{experiment.Learner.Algorithm}}", step = "{{experiment.Learner.Step}}", feedback = "{{(experiment.Frame.HasReversePilots ? "tdd" : "receiver")}}" }
        estimator = { tones_per_subband = {{experiment.Estimator.TonesPerSubband ?? 2}} }
        emulator = { faults = "silent-drop:frame=8:for=0.001:rate=1" }
        receiver = [{ antennas = {{experiment.ReceiveAntennas}} }]
        user = [{{string.Join(", ", experiment.Users.Select(user => user.Antennas).Distinct().Select(antennas => $"{{ antennas = {antennas} }}"))}}]
        """;
}
