using Testbed.Control;
using Testbed.Emulator;
using Testbed.Experiments;

namespace Testbed.Running;

/// <summary>
/// Runs a few frames of the same shape on the emulator before any wall-clock radio starts, so that the loop's code is
/// compiled by the time frames are on the air.
/// </summary>
internal static class Rehearsal
{
    private const int DefaultTones = 2;

    /// <summary>Returns a warning if it failed, and otherwise null.</summary>
    public static string? Run(Experiment experiment, bool record, CancellationToken cancel)
    {
        string? failure;
        try
        {
            failure = RunInTemporaryFolder(experiment, record, cancel).Error;
        }
        catch (Exception error) when (error is InputException or IOException or UnauthorizedAccessException)
        {
            failure = error.Message;
        }

        cancel.ThrowIfCancellationRequested();
        GC.Collect();
        return failure is null
            ? null
            : $"The rehearsal on the emulator failed, so the first frames may be late while their code is compiled: {failure}";
    }

    private static RunResult RunInTemporaryFolder(Experiment experiment, bool record, CancellationToken cancel)
    {
        var folder = Directory.CreateTempSubdirectory("testbed-rehearsal-");
        try
        {
            var document = ExperimentDocument.Parse(Describe(experiment), Path.Combine(folder.FullName, "rehearsal.toml"));
            var radios = new EmulatedRadios(document);
            var options = new RunOptions(request => radios.Open(request.Name, request.Log))
            {
                Folder = folder.FullName,
                Record = record,
                CheckpointInterval = TimeSpan.Zero,
            };
            return ExperimentRunner.Run(document, options, cancel);
        }
        finally
        {
            folder.Delete(recursive: true);
        }
    }

    private static string Describe(Experiment experiment)
    {
        var frame = experiment.Frame;
        var tones = experiment.Estimator.TonesPerSubband ?? Math.Min(DefaultTones, frame.ActiveSubcarriers / frame.Subbands);
        var narrowestTone = frame.ActiveSubcarriers / frame.Subbands / tones;
        var symbols = Math.Max(8, 4 * experiment.ReceiveAntennas / narrowestTone);
        var users = experiment.Users.Select(user => user.Antennas).Distinct().Select(antennas => $"{{ antennas = {antennas} }}");
        return $$"""
            frames = 16
            radio = { subbands = {{frame.Subbands}}, search_time = 0.003 }
            estimator = { tones_per_subband = {{tones}} }
            emulator = { faults = "silent-drop:frame=8:for=0.001:rate=1" }
            payload = { mode = "{{(experiment.Payload.IsCoded ? "coded" : "gaussian")}}" }
            receiver = [{ antennas = {{experiment.ReceiveAntennas}} }]
            user = [{{string.Join(", ", users)}}]

            [frame]
            fft_size = {{frame.FftSize}}
            active_subcarriers = {{frame.ActiveSubcarriers}}
            silence_symbols = {{symbols}}
            data_symbols = {{4 * symbols}}

            [learner]
            algorithm = "{{experiment.Learner.Algorithm}}"
            compare = [{{string.Join(", ", experiment.Compare.Select(name => $"\"{name}\""))}}]
            step = "{{experiment.Learner.Step}}"
            feedback = "{{(frame.HasReversePilots ? "tdd" : "receiver")}}"
            """;
    }
}
