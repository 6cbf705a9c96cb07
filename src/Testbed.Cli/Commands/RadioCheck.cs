using System.Text.Json.Nodes;
using Testbed.Cli.Output;
using Testbed.Control.Results;
using Testbed.Control.Rig;
using Testbed.Radio;
using Testbed.Text;

namespace Testbed.Cli.Commands;

/// <summary>testbed run --check: opens and configures the radios, shows what they took, and starts no stream.</summary>
internal static class RadioCheck
{
    public static int Run(Terminal terminal, BackEnds backEnds, bool json, CancellationToken interrupt)
    {
        using var log = ConsoleLog.Create(terminal.Error.WriteLine);
        using var rig = RadioRig.Open(backEnds.Experiment, backEnds.Open, log, interrupt);
        var plan = backEnds.Experiment.Plan(rig.SampleRateHz);
        if (json)
        {
            terminal.Out.WriteLine(Json.Format(new JsonObject
            {
                ["format"] = RunFolder.Format,
                ["status"] = "checked",
                ["plan"] = RunManifest.Describe(plan),
                ["radios"] = RunManifest.Describe(rig),
            }));
            return ExitCode.Done;
        }

        foreach (var device in rig.Devices)
        {
            terminal.Out.WriteLine(Printable.Line($"{device.Name}: {device.Radio.Info.Hardware} {device.Radio.Info.Serial}, {device.Settings.SampleRateHz / 1e6} MS/s"));
            Print(terminal.Out, "receives", device.Settings.Receive);
            Print(terminal.Out, "transmits", device.Settings.Transmit);
        }

        terminal.Out.WriteLine($"A frame lasts {plan.BurstSamples / plan.SampleRateHz * 1e3:0.###} ms and repeats every {plan.PeriodSeconds * 1e3:0.###} ms.");
        terminal.Out.WriteLine("The radios take the experiment's settings. Nothing was transmitted.");
        return ExitCode.Done;
    }

    private static void Print(TextWriter output, string verb, ChainSettings? chain)
    {
        if (chain is not null)
        {
            output.WriteLine(Printable.Line($"  {verb} on channels {string.Join(", ", chain.Channels)}, port {chain.Port}, at {chain.FrequencyHz / 1e6} MHz, gain {chain.GainDb} dB"));
        }
    }
}
