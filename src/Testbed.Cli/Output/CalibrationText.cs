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

        yield return $"{summary.Name}: {summary.Status}";
        yield return $"  folder   {summary.Folder}";
        yield return $"  profile  {Profile(summary)}";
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
        return new[] { figure.Before, figure.After, figure.Uncertainty, figure.Limit }.Select(number => SummaryText.Number(number, decimals));
    }

    private static string Row(string subject, string? quantity, IEnumerable<string> numbers, string? unit, string? status) =>
        $"  {subject}  {quantity,-22}{string.Concat(numbers.Select(number => " " + number.PadLeft(NumberWidth)))}  {unit,-7}  {status}".TrimEnd();

    private static string Profile(CalibrationSummary summary)
    {
        if (summary.Profile is null)
        {
            return "nothing was stored";
        }

        return summary.Mode == CalibrationSummary.Verify ? summary.Profile : $"{summary.Profile} (a run applies it where calibration.profile names it)";
    }
}
