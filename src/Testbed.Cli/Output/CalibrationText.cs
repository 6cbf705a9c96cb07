using Testbed.Calibration;
using Testbed.Results;

namespace Testbed.Cli.Output;

/// <summary>A calibration's figures, before and after, as lines for people.</summary>
internal static class CalibrationText
{
    private const int NumberWidth = 11;
    private static readonly string[] Headings = ["before", "after", "uncertainty", "limit"];

    public static IEnumerable<string> Lines(CalibrationSummary summary)
    {
        var hasSeveralCarriers = summary.Figures.DistinctBy(figure => figure.FrequencyHz).Count() > 1;
        var width = summary.Figures.Select(figure => Subject(figure, hasSeveralCarriers).Length).DefaultIfEmpty().Max();
        foreach (var step in summary.Steps)
        {
            yield return $"{step.Name}: {step.Status?.Replace('_', ' ')}";
            CalibrationFigure[] figures = [.. summary.Figures.Where(figure => figure.Step == step.Name)];
            if (figures.Length > 0)
            {
                yield return Row("".PadRight(width), "", Headings, "", "");
            }

            foreach (var figure in figures)
            {
                var subject = Subject(figure, hasSeveralCarriers).PadRight(width);
                yield return Row(subject, figure.Quantity, Numbers(figure), figure.Unit, figure.Status == "measured" ? "" : figure.Status);
            }
        }

        yield return $"{summary.Name}: {summary.Status}{Verdict(summary)}";
        yield return $"  folder   {summary.Folder}";
        yield return $"  profile  {Profile(summary)}";
    }

    /// <summary>How to keep the steps that passed before one that did not; null where there is nothing to keep.</summary>
    public static string? Advice(CalibrationSummary summary)
    {
        if (summary.PartialProfile is not { } kept)
        {
            return null;
        }

        var passed = Names(summary, StepStatus.Pass, StepStatus.Inconclusive);
        var rest = Names(summary, StepStatus.Fail, StepStatus.Interrupted, StepStatus.NotRun);
        var finish = rest.Length == 0 ? "" : $" To finish it, repeat this command with that setting and --only {string.Join(',', rest)}";
        return $"The steps that passed ({string.Join(", ", passed)}) are kept. "
            + $"To use them, add --set \"calibration.profile={kept}\".{finish}";
    }

    private static string[] Names(CalibrationSummary summary, params string[] statuses) =>
        [.. summary.Steps.Where(step => statuses.Contains(step.Status)).Select(step => step.Name!)];

    private static string Verdict(CalibrationSummary summary)
    {
        if (summary.Status != Outcomes.Completed)
        {
            return "";
        }

        var unsure = string.Join(", ", Names(summary, StepStatus.Inconclusive));
        if (unsure.Length == 0)
        {
            return summary.Mode == CalibrationSummary.Verify ? ", and the profile is verified" : "";
        }

        var consequence = summary.Mode == CalibrationSummary.Verify ? "the profile is NOT verified" : "not every limit is confirmed";
        return $", but {consequence}: the signal was too noisy to judge {unsure}. Raise the SNR or calibration.samples";
    }

    private static string Subject(CalibrationFigure figure, bool withCarrier)
    {
        var carrier = withCarrier ? $"{figure.FrequencyHz / 1e6} MHz " : "";
        return figure.Channel is null ? $"{carrier}{figure.Node}" : $"{carrier}{figure.Node}/{figure.Channel}";
    }

    private static IEnumerable<string> Numbers(CalibrationFigure figure)
    {
        var decimals = figure.Unit switch
        {
            "dBc" or "dBFS" => 1,
            "Hz" or "deg" => 2,
            _ => 3,
        };
        return new[] { figure.Before, figure.After, figure.Uncertainty, figure.Limit }.Select(
            number => SummaryText.Number(number, decimals));
    }

    private static string Row(string subject, string? quantity, IEnumerable<string> numbers, string? unit, string? status)
    {
        var columns = string.Concat(numbers.Select(number => " " + number.PadLeft(NumberWidth)));
        return $"  {subject}  {quantity,-22}{columns}  {unit,-7}  {status}".TrimEnd();
    }

    private static string Profile(CalibrationSummary summary)
    {
        if (summary.Profile is null)
        {
            return summary.PartialProfile is { } kept ? $"{kept} (only the steps that passed)" : "nothing was stored";
        }

        return summary.Mode == CalibrationSummary.Verify
            ? summary.Profile
            : $"{summary.Profile} (a run applies it where calibration.profile names it)";
    }
}
