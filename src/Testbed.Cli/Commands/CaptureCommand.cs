using System.CommandLine;
using Testbed.Cli.Options;
using Testbed.Cli.Supervising;
using Testbed.Experiments;
using Testbed.Results;
using Testbed.Salvaging;
using Testbed.Text;

namespace Testbed.Cli.Commands;

/// <summary>testbed capture: receive-only recording.</summary>
internal sealed class CaptureCommand(Terminal terminal, CancellationToken interrupt)
{
    private const string Description = "Record IQ as SigMF without transmitting. Example: testbed capture experiment.toml --duration 200ms";
    private const string DeviceKey = "receiver.device";

    private readonly Argument<string?> file = new("EXPERIMENT.toml")
    {
        Description = "Record this experiment's receivers. Leave it out to use --device.",
        Arity = ArgumentArity.ZeroOrOne,
    };

    private readonly Option<string?> duration =
        CommonOptions.Text("--duration", "TIME", "How long to record, such as 500ms. Default 1s.");
    private readonly Option<string?> name =
        CommonOptions.Text("--out", "NAME", "Write NAME.sigmf-meta and NAME.sigmf-data. Default: capture-DATE-TIME.");

    private readonly Option<string[]> set = CommonOptions.Set();
    private readonly Option<bool> json = CommonOptions.Json();

    /// <summary>The options that stand for keys of the experiment.</summary>
    private readonly OrderedDictionary<string, Option<string?>> shortcuts = new()
    {
        [DeviceKey] = CommonOptions.Text("--device", "ARGS", "SoapySDR device arguments, such as driver=uhd,type=b200."),
        ["radio.frequency"] = CommonOptions.Text("--frequency", "F", "The carrier, such as 2.45GHz."),
        ["radio.sample_rate"] = CommonOptions.Text("--rate", "R", "The sample rate, such as 1MS/s."),
        ["receiver.antennas"] = CommonOptions.Text("--channels", "N", "How many channels of each receiver."),
        ["receiver.gain_db"] = CommonOptions.Text("--gain-db", "G", "The receive gain."),
        ["receiver.port"] = CommonOptions.Text("--port", "NAME", "The antenna port."),
        ["record.datatype"] = CommonOptions.Text("--datatype", "T", "cf32 (default) or ci16."),
    };

    public static Command Create(Terminal terminal, CancellationToken interrupt) => new CaptureCommand(terminal, interrupt).Build();

    private static IEnumerable<string> Lines(CaptureSummary summary) =>
        [$"{summary.File}: {summary.Status}, {summary.Channels} channels of {summary.SamplesPerChannel} samples, {summary.Gaps} gaps"];

    private Command Build()
    {
        var command = new Command("capture", Description) { file, duration, name, set, json };
        foreach (var option in shortcuts.Values)
        {
            command.Add(option);
        }

        command.SetAction(Run);
        return command;
    }

    private int Run(ParseResult parsed)
    {
        using var log = terminal.CreateLog();
        var seconds = parsed.Number(duration, Unit.Seconds) ?? 1;
        var document = ReadExperiment(parsed);
        if (terminal.Supervisor is { } supervisor && Supervisor.IsNeeded(parsed.GetValue(file), () => document))
        {
            return supervisor.Run(terminal, (state, cause) => Print(Salvage.Capture(state.Capture!, cause), parsed));
        }

        var request = new CaptureRequest(seconds)
        {
            Name = parsed.GetValue(name),
            Log = log,
            Started = begun => terminal.Link?.Report(state => state with { Capture = StoredJson.Format(begun) }),
        };
        var summary = Lab.Capture(document, request, interrupt);
        Print(summary, parsed);
        return ExitCode.Of(summary.Status);
    }

    private void Print(CaptureSummary summary, ParseResult parsed)
    {
        terminal.Print(summary, parsed.GetValue(json), Lines);
        terminal.PrintErrors(summary.Error);
    }

    private ExperimentDocument ReadExperiment(ParseResult parsed)
    {
        var given = shortcuts.Where(shortcut => parsed.GetValue(shortcut.Value) is not null);
        var settings = given.Select(shortcut => $"{shortcut.Key}={parsed.GetValue(shortcut.Value)}").Concat(parsed.GetValue(set)!);
        if (parsed.GetValue(file) is { } path)
        {
            return ExperimentDocument.Load(path, settings);
        }

        if (parsed.GetValue(shortcuts[DeviceKey]) is null)
        {
            throw new InputException("Name an experiment file, or a radio with --device. testbed devices lists the radios.");
        }

        return ExperimentDocument.Parse("[[receiver]]\n[[user]]\n", "capture", settings);
    }
}
