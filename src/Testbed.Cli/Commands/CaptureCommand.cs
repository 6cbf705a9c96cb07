using System.CommandLine;
using Testbed.Cli.Options;
using Testbed.Cli.Output;
using Testbed.Control.Recording;
using Testbed.Experiments;
using Testbed.Text;

namespace Testbed.Cli.Commands;

/// <summary>testbed capture: receive-only recording.</summary>
internal static class CaptureCommand
{
    private const double MostSeconds = 1e6;

    public static Command Create(Terminal terminal, CancellationToken interrupt)
    {
        var file = new Argument<string?>("EXPERIMENT.toml") { Description = "Record this experiment's receivers. Leave it out to use --device.", Arity = ArgumentArity.ZeroOrOne };
        var device = Key("--device", "ARGS", "SoapySDR device arguments.");
        (Option<string?> Option, string Key)[] keys =
        [
            (device, "receiver.device"),
            (Key("--frequency", "F", "The carrier, such as 2.45GHz."), "radio.frequency"),
            (Key("--rate", "R", "The sample rate, such as 1MS/s."), "radio.sample_rate"),
            (Key("--channels", "N", "How many channels of each receiver."), "receiver.antennas"),
            (Key("--gain-db", "G", "The receive gain."), "receiver.gain_db"),
            (Key("--port", "NAME", "The antenna port."), "receiver.port"),
            (Key("--datatype", "T", "cf32 (default) or ci16."), "record.datatype"),
        ];
        var duration = new Option<string>("--duration") { Description = "How long to record, such as 500ms.", HelpName = "TIME", DefaultValueFactory = _ => "1s" };
        var name = new Option<string?>("--out") { Description = "Write NAME.sigmf-meta and NAME.sigmf-data. Default: capture-DATE-TIME.", HelpName = "NAME" };
        var (set, json) = (CommonOptions.Set(), CommonOptions.Json());
        var command = new Command("capture", "Record IQ as SigMF without transmitting. Example: testbed capture --device driver=uhd,type=b200 --frequency 2.45GHz --channels 2 --duration 2s")
        {
            file, duration, name, set, json,
        };
        Array.ForEach(keys, key => command.Options.Add(key.Option));
        command.SetAction(parsed =>
        {
            var seconds = Quantity.Parse(parsed.GetValue(duration)!, Unit.Seconds, "--duration");
            if (seconds is <= 0 or > MostSeconds)
            {
                throw new InputException($"--duration must be above 0 and at most {MostSeconds} s.");
            }

            var settings = keys.Where(key => parsed.GetValue(key.Option) is not null).Select(key => $"{key.Key}={parsed.GetValue(key.Option)}").Concat(parsed.GetValue(set)!);
            var document = parsed.GetValue(file) is { } path ? ExperimentDocument.Load(path, settings)
                : parsed.GetValue(device) is not null ? ExperimentDocument.Parse("[[receiver]]\n[[user]]\n", "capture", settings)
                : throw new InputException("Name an experiment file, or a radio with --device. testbed devices lists the radios.");
            using var backEnds = new BackEnds(document);
            document.RejectUnknownKeys();
            using var log = ConsoleLog.Create(terminal.Error.WriteLine);
            var summary = ReceiveOnly.Capture(backEnds.Experiment, backEnds.Open, seconds, parsed.GetValue(name) ?? $"capture-{DateTime.UtcNow:yyyyMMdd-HHmmss}", log, interrupt);
            terminal.Out.WriteLine(parsed.GetValue(json)
                ? Json.Format(summary)
                : $"{summary["file"]}: {summary["status"]}, {summary["channels"]} channels of {summary["samples_per_channel"]} samples, {summary["gaps"]} gaps");
            return (string?)summary["error"] is { } error ? throw new RunFailedException(error) : (string?)summary["status"] == "interrupted" ? ExitCode.Interrupted : ExitCode.Done;
        });
        return command;
    }

    private static Option<string?> Key(string name, string helpName, string description) => new(name) { Description = description, HelpName = helpName };
}
