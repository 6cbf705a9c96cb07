using System.CommandLine;
using Testbed.Cli.Options;
using Testbed.Cli.Output;
using Testbed.Cli.Supervising;
using Testbed.Experiments;
using Testbed.Running;
using Testbed.Salvaging;

namespace Testbed.Cli.Commands;

/// <summary>testbed run: the closed loop.</summary>
internal sealed class RunCommand(Terminal terminal, CancellationToken interrupt)
{
    private const string Description =
        "Learn transmit covariances over the air, on radios or on the emulator. Example: testbed run experiment.toml --compare uniform,iwf";

    private readonly Argument<string> file = CommonOptions.Experiment();
    private readonly Option<string[]> set = CommonOptions.Set();
    private readonly Option<string[]> compare = CommonOptions.Compare();
    private readonly Option<string?> folder = CommonOptions.Out();
    private readonly Option<bool> record = CommonOptions.Flag("--record", "Keep the received samples as SigMF, for testbed replay.");
    private readonly Option<bool> transmit = CommonOptions.Transmit();
    private readonly Option<bool> live = CommonOptions.Flag("--live", "Serve a read-only page on 127.0.0.1 that follows the run.");
    private readonly Option<string?> livePort =
        CommonOptions.Text("--live-port", "PORT", "The same on a port of your choice. Default: a free one.");
    private readonly Option<bool> check =
        CommonOptions.Flag("--check", "Only check the experiment against the radios. Nothing is transmitted.");
    private readonly Option<string[]> expect = CommonOptions.Expect();
    private readonly OwnLearnerOptions learner = new();
    private readonly Option<bool> json = CommonOptions.Json();

    public static Command Create(Terminal terminal, CancellationToken interrupt) => new RunCommand(terminal, interrupt).Build();

    private Command Build()
    {
        var command = new Command("run", Description) { file, set, compare, folder, record, transmit, live, livePort, check, expect, json };
        learner.AddTo(command);
        command.SetAction(Run);
        return command;
    }

    private int Run(ParseResult parsed)
    {
        var port = parsed.Integer(livePort, 0, ushort.MaxValue) ?? (parsed.GetValue(live) ? LivePage.AnyPort : null);
        var document = ExperimentDocument.Load(parsed.GetValue(file)!, parsed.Settings(set, compare));
        if (terminal.Supervisor is { } supervisor && Supervisor.IsNeeded(parsed.GetValue(file), () => document))
        {
            return supervisor.Run(terminal, (state, cause) => SalvageRun(state.Folder!, cause, parsed.GetValue(json)));
        }

        Preparation.Start();
        var expectations = Expectation.ParseAll(parsed.GetValue(expect)!, document.ReadExperiment());
        var request = new RunRequest
        {
            Folder = parsed.GetValue(folder),
            MayTransmit = parsed.GetValue(transmit),
            Record = parsed.GetValue(record),
        };
        request = request with { Learner = learner.Read(parsed) };
        if (parsed.GetValue(check))
        {
            return Check(parsed, document, request);
        }

        using var page = port is null ? null : new LivePage(port.Value, Lab.RunsInRealTime(document), terminal);
        request = page?.Attach(request) ?? request;
        request = terminal.Link?.Attach(request) ?? request;
        var summary = ProgressDisplay.Show(
            terminal, (log, progress) => Lab.Run(document, request with { Log = log, Progress = progress }, interrupt));
        return SummaryText.Conclude(terminal, summary, parsed.GetValue(json), expectations);
    }

    private void SalvageRun(string runFolder, string cause, bool asJson)
    {
        using var log = terminal.CreateLog();
        SummaryText.Conclude(terminal, Salvage.Run(runFolder, cause, log), asJson, []);
    }

    private int Check(ParseResult parsed, ExperimentDocument document, RunRequest request)
    {
        using var log = terminal.CreateLog();
        foreach (var idle in new Option[] { live, livePort, expect }.Where(parsed.IsGiven))
        {
            log.Warning("{Option} has no effect with --check, which runs nothing.", idle.Name);
        }

        terminal.Print(Lab.Check(document, request with { Log = log }, interrupt), parsed.GetValue(json), CheckText.Lines);
        return ExitCode.Done;
    }
}
