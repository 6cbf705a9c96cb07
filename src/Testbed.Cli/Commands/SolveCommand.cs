using System.CommandLine;
using Testbed.Cli.Options;
using Testbed.Cli.Output;
using Testbed.Cli.Solving;
using Testbed.Mimo.Simulation;
using Testbed.Results;
using Testbed.Text;

namespace Testbed.Cli.Commands;

/// <summary>testbed solve: a learner on matrices, with no waveform.</summary>
internal static class SolveCommand
{
    public static Command Create(Terminal terminal, CancellationToken interrupt)
    {
        var command = new Command("solve", "Run a learner on channel matrices, with no radio or waveform. Example: testbed solve channel.npy --antennas 2,2,4 --snr-db 5");
        var requestOptions = new SolveRequestOptions(command);
        var json = CommonOptions.Json();
        command.Add(json);
        command.SetAction(parsed =>
        {
            var request = requestOptions.Read(parsed);
            void Warning(string text) => terminal.Error.WriteLine(Printable.Line($"warning: {text}"));
            var channel = SolveChannel.Open(request, request.Seed ?? 1, Warning);
            var options = SolveLearning.Read(request, channel, request.Seed ?? 1, Warning);
            var result = Solver.Run(channel.Matrices, options, interrupt);
            if (parsed.GetValue(json))
            {
                terminal.Out.WriteLine(StoredJson.Format(SolveSummary.Of(result)));
            }
            else
            {
                Print(terminal.Out, result);
            }

            Warn(terminal.Error, result);
            return result.Interrupted ? ExitCode.Interrupted : ExitCode.Done;
        });
        return command;
    }

    private static void Warn(TextWriter error, SolveResult result)
    {
        if (result.StoppedOn == "iterations" && result.Options.StopAtGap is { } gap)
        {
            error.WriteLine($"warning: the duality gap is still {result.DualityGap:G3} bit/s/Hz, above --gap {gap}. Raise --iterations.");
        }

        if (result.CapacityTolerance > 1e-5)
        {
            error.WriteLine($"warning: the capacity is certified only to within {result.CapacityTolerance:G3} bit/s/Hz.");
        }
    }

    private static void Print(TextWriter output, SolveResult result)
    {
        // A channel at a raw path loss has rates far below the last decimal.
        var isTiny = result.Score.Capacity is > 0 and < 1e-4;
        string Text(double? value) => isTiny && value is { } number ? $"{number:0.000e+0}" : SummaryText.Number(value, 6);
        void Rate(string name, double? value) => output.WriteLine($"  {name,-22} {Text(value)} bit/s/Hz");
        var ending = result.StoppedOn switch { "gap" => "reached the gap after", "interrupt" => "interrupted after", _ => "completed" };
        output.WriteLine($"{result.Options.Learner.Algorithm}: {ending} {result.Scores.Count} iterations{(result.Varies ? ", scored causally as means over time" : "")}");
        Rate("rate", result.Score.Rate);
        Rate("uniform power", result.Score.UniformRate);
        Rate("capacity", result.Score.Capacity);
        output.WriteLine($"  {"gain share",-22} {(result.Score.GainShare is { } share ? SummaryText.Number(share) : "none: there is too little to gain over uniform power")}");
        output.WriteLine($"  {"normalised throughput",-22} {SummaryText.Number(result.Score.NormalizedThroughput)}");
        if (result.Ergodic is { } ergodic)
        {
            Rate("ergodic rate", ergodic.Rate);
            Rate("ergodic capacity", ergodic.Capacity);
        }
        else
        {
            Rate("duality gap", result.DualityGap);
            Rate("Nash gap", result.NashGap);
        }

        if (result.Guarantee.Epsilon is { } epsilon)
        {
            Rate("step-weighted average", result.Guarantee.WeightedAverageRate);
            Rate("Theorem 1 guarantees", (result.Varies ? result.Ergodic : result.Score) is { } bound ? bound.Capacity - epsilon : null);
        }

        output.WriteLine($"  {"users, decoded alone",-22} {string.Join(' ', result.UserRates.Select(rate => SummaryText.Number(rate, 3)))} bit/s/Hz");
    }
}
