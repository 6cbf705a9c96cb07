using Testbed.Results;
using static Testbed.Cli.Output.SummaryText;

namespace Testbed.Cli.Output;

/// <summary>The lines of a printed summary on a coded payload. Gaussian codewords have none.</summary>
internal static class PayloadText
{
    public static IEnumerable<(string Name, string Value)> Lines(RunSummary summary)
    {
        foreach (var trial in summary.Trials.Where(trial => trial.Goodput is not null))
        {
            var learner = summary.Trials.Count > 1 ? $"{trial.Algorithm}: " : "";
            var interval = Verdict.Range(trial.GoodputInterval) is { } range ? $" ({range})" : "";
            var rates = $"{Number(trial.Goodput, 3)} bit/s/Hz{interval}, {Number(trial.ThroughputBps / 1e3, 1)} kbit/s";
            yield return ("goodput", $"{learner}{rates}, {trial.Payload?.BlockErrors} of {trial.Payload?.Blocks} blocks lost");
        }

        foreach (var file in summary.Files ?? [])
        {
            var outcome = file.Complete ? $"whole, {file.Bytes} bytes" : $"NOT whole, {file.BytesReceived} of {file.Bytes} bytes";
            var place = file.File is null ? "" : $", in {file.File}";
            yield return ("file", $"{summary.Users[file.User].Name}: {outcome}{place}");
        }
    }
}
