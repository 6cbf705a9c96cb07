using System.CommandLine;
using Testbed.Cli.Options;
using Testbed.Cli.Output;

namespace Testbed.Cli.Commands;

/// <summary>testbed solve: a learner on matrices, with no waveform.</summary>
internal static class SolveCommand
{
    private const string Description =
        "Run a learner on channel matrices, with no radio or waveform. Example: testbed solve channel.npy --antennas 2,2,2 --snr-db 5";

    public static Command Create(Terminal terminal, CancellationToken interrupt)
    {
        var command = new Command("solve", Description);
        var requestOptions = new SolveRequestOptions(command);
        var learner = new OwnLearnerOptions();
        var output = CommonOptions.Text("--out", "DIR|FILE", "Store the results in a new or empty folder, or in one .mat or .h5 file.");
        var json = CommonOptions.Json();
        learner.AddTo(command);
        command.Add(output);
        command.Add(json);
        command.SetAction(parsed =>
        {
            using var log = terminal.CreateLog();
            var request = requestOptions.Read(parsed) with { Learner = learner.Read(parsed), Output = parsed.GetValue(output), Log = log };
            var summary = Lab.Solve(request, interrupt);
            terminal.Print(summary, parsed.GetValue(json), SolveText.Lines);
            terminal.PrintErrors(summary.Error);
            return ExitCode.Of(summary.Status);
        });
        return command;
    }
}
