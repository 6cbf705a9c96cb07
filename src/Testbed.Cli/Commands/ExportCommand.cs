using System.CommandLine;
using Testbed.Cli.Options;

namespace Testbed.Cli.Commands;

/// <summary>testbed export: a folder's results as one file for MATLAB or Python.</summary>
internal static class ExportCommand
{
    private const string Description =
        "Write a run's results as one MATLAB or HDF5 file. Example: testbed export runs/first --out first.mat";

    public static Command Create(Terminal terminal, CancellationToken interrupt)
    {
        var folder = new Argument<string>("RUN_DIR") { Description = "The folder of a run, a replay, a sweep or solve --out." };
        var file = CommonOptions.Text("--out", "FILE", "A new file that ends in .mat, .h5 or .hdf5. Default: results.mat in the folder.");
        var json = CommonOptions.Json();
        var command = new Command("export", Description) { folder, file, json };
        command.SetAction(parsed =>
        {
            using var log = terminal.CreateLog();
            var summary = Lab.Export(parsed.GetValue(folder)!, parsed.GetValue(file), log, interrupt);
            terminal.Print(summary, parsed.GetValue(json), export => [$"Wrote {export.File}, with {string.Join(", ", export.Variables)}."]);
            return ExitCode.Done;
        });
        return command;
    }
}
