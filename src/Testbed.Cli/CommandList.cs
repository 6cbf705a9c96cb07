using System.CommandLine;
using Testbed.Cli.Commands;

namespace Testbed.Cli;

/// <summary>Every command, in the order of the help page.</summary>
internal static class CommandList
{
    public static Command[] Create(Terminal terminal, CancellationToken interrupt) =>
    [
        InitCommand.Create(terminal),
        SurveyCommand.Create(terminal, interrupt),
        CalibrateCommand.Create(terminal, interrupt),
        RunCommand.Create(terminal, interrupt),
        ReplayCommand.Create(terminal, interrupt),
        SweepCommand.Create(terminal, interrupt),
        ReportCommand.Create(terminal, interrupt),
        ExportCommand.Create(terminal, interrupt),
        SolveCommand.Create(terminal, interrupt),
        PaperCommand.Create(terminal, interrupt),
        CaptureCommand.Create(terminal, interrupt),
        InspectCommand.Create(terminal, interrupt),
        DevicesCommand.Create(terminal, interrupt),
        LivePageCommand.Create(terminal),
    ];
}
