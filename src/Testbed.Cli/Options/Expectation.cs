using System.Globalization;
using System.Text.RegularExpressions;
using Testbed.Experiments;
using Testbed.Results;
using Testbed.Text;

namespace Testbed.Cli.Options;

/// <summary>A condition on a number in the summary, such as "gain_share>=0.9" or "frames.dropped==0".</summary>
internal sealed partial record Expectation(string Text, string Field, string Comparison, double Bound)
{
    /// <summary>Each field, and how to read it. The number in a field's name is the reader's second argument.</summary>
    private static readonly OrderedDictionary<string, Func<RunSummary, int, double?>> Fields = new()
    {
        ["rate"] = (run, _) => run.Rate,
        ["uniform_rate"] = (run, _) => run.UniformRate,
        ["capacity"] = (run, _) => run.Capacity,
        ["gain_share"] = (run, _) => run.GainShare,
        ["available_gain"] = (run, _) => run.AvailableGain,
        ["achieved_rate"] = (run, _) => run.AchievedRate,
        ["trials.N.rate"] = (run, trial) => run.Trials.ElementAtOrDefault(trial)?.Rate,
        ["trials.N.gain_share"] = (run, trial) => run.Trials.ElementAtOrDefault(trial)?.GainShare,
        ["trials.N.achieved_rate"] = (run, trial) => run.Trials.ElementAtOrDefault(trial)?.AchievedRate,
        ["trials.N.gain"] = (run, trial) => run.Trials.ElementAtOrDefault(trial)?.Gain,
        ["trials.N.goodput"] = (run, trial) => run.Trials.ElementAtOrDefault(trial)?.Goodput,
        ["goodput"] = (run, _) => run.Goodput,
        ["throughput_bps"] = (run, _) => run.ThroughputBps,
        ["payload.block_errors"] = (run, _) => run.Payload?.BlockErrors,
        ["payload.frames_not_decoded"] = (run, _) => run.Payload?.FramesNotDecoded,
        ["files_incomplete"] = (run, _) => run.FilesIncomplete,
        ["measured_rate"] = (run, _) => run.MeasuredRate,
        ["normalized_throughput"] = (run, _) => run.NormalizedThroughput,
        ["nash_gap"] = (run, _) => run.NashGap,
        ["duality_gap"] = (run, _) => run.DualityGap,
        ["frames.used"] = (run, _) => run.Frames.Used,
        ["frames.dropped"] = (run, _) => run.Frames.Dropped,
        ["clipped.transmit"] = (run, _) => run.Clipped.Transmit,
        ["clipped.receive"] = (run, _) => run.Clipped.Receive,
        ["users.N.rate"] = (run, user) => run.Users[user].Rate,
        ["users.N.snr_db"] = (run, user) => run.Users[user].SnrDb,
        ["users.N.cfo_hz"] = (run, user) => run.Users[user].CfoHz,
        ["users.N.delay_samples"] = (run, user) => run.Users[user].DelaySamples,
        ["users.N.frames_absent"] = (run, user) => run.Users[user].FramesAbsent,
    };

    private string Pattern => IndexPart().Replace(Field, ".N.");

    private int Index =>
        IndexPart().Match(Field) is { Success: true } match ? int.Parse(match.Groups[1].Value, CultureInfo.InvariantCulture) : 0;

    /// <summary>Everything is checked here, so that a slip is found before the run and not after it.</summary>
    public static Expectation[] ParseAll(IEnumerable<string> texts, Experiment experiment)
    {
        Expectation[] all = [.. texts.Select(Parse)];
        foreach (var expectation in all)
        {
            var list = expectation.Field.Split('.')[0];
            var count = list == "trials" ? 1 + experiment.Compare.Count : experiment.Users.Count;
            if (expectation.Index >= count)
            {
                throw new InputException($"--expect \"{expectation.Text}\": the {list} are numbered from 0 to {count - 1}.");
            }
        }

        return all;
    }

    /// <summary>Why the summary fails the condition, or null if it meets it. A missing value meets nothing.</summary>
    public string? Check(RunSummary summary)
    {
        if (Fields[Pattern](summary, Index) is not { } value)
        {
            return $"expected {Text}, but the run gave no {Field}.";
        }

        var isMet = Comparison switch
        {
            ">=" => value >= Bound,
            "<=" => value <= Bound,
            ">" => value > Bound,
            "<" => value < Bound,
            "!=" => value != Bound,
            _ => value == Bound,
        };
        return isMet ? null : $"expected {Text}, but {Field} is {value}.";
    }

    private static Expectation Parse(string text)
    {
        var origin = $"--expect \"{text}\"";
        var match = Shape().Match(text.Replace("≥", ">=", StringComparison.Ordinal).Replace("≤", "<=", StringComparison.Ordinal));
        if (!match.Success)
        {
            throw new InputException($"{origin}: write FIELD, one of >= <= > < == !=, and a number, in quotes: \"gain_share>=0.9\".");
        }

        var field = match.Groups[1].Value.ToLowerInvariant();
        var expectation = new Expectation(text, field, match.Groups[2].Value, Quantity.Parse(match.Groups[3].Value, Unit.None, origin));
        if (!Fields.ContainsKey(expectation.Pattern))
        {
            throw new InputException($"{origin}: {field} is not a number in the summary. Choose from: {string.Join(", ", Fields.Keys)}.");
        }

        return expectation;
    }

    [GeneratedRegex(@"^\s*([\w.]+)\s*(>=|<=|==|!=|>|<|=)\s*(\S+)\s*$")]
    private static partial Regex Shape();

    [GeneratedRegex(@"\.([0-9]{1,4})\.")]
    private static partial Regex IndexPart();
}
