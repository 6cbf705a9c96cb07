using System.Text.Json.Nodes;
using Testbed.Control;
using Testbed.Text;

namespace Testbed.Cli.Output;

/// <summary>Prints a calibration's figures, before and after, and gives its exit code.</summary>
internal static class CalibrationText
{
    public static int Conclude(Terminal terminal, RunResult result, bool json)
    {
        terminal.Out.WriteLine(json ? Json.Format(result.Summary) : string.Join(Environment.NewLine, Lines(result.Summary).Select(Printable.Line)));
        return result.Status switch
        {
            RunStatus.Completed => ExitCode.Done,
            RunStatus.Interrupted => ExitCode.Interrupted,
            _ => throw new RunFailedException(result.Error!),
        };
    }

    private static IEnumerable<string> Lines(JsonObject report)
    {
        var figures = report["figures"]!.AsArray().OfType<JsonNode>().ToList();
        var isSweep = figures.DistinctBy(figure => (double)figure["frequency"]!).Count() > 1;
        string Subject(JsonNode figure) => $"{(isSweep ? $"{(double)figure["frequency"]! / 1e6} MHz " : "")}{figure["node"]}{(figure["channel"] is { } channel ? $"/{channel}" : "")}";
        var width = figures.Select(figure => Subject(figure).Length).DefaultIfEmpty().Max();
        string Row(string subject, object? quantity, IEnumerable<string> numbers, object? unit, object? status) =>
            $"  {subject.PadRight(width)}  {quantity,-22}{string.Concat(numbers.Select(number => " " + number.PadLeft(11)))}  {unit,-7}  {status}".TrimEnd();
        string[] columns = ["before", "after", "uncertainty", "limit"];
        foreach (var step in report["steps"]!.AsArray().OfType<JsonNode>())
        {
            yield return $"{step["name"]}: {((string)step["status"]!).Replace('_', ' ')}";
            foreach (var (index, figure) in figures.Where(figure => (string?)figure["step"] == (string?)step["name"]).Index())
            {
                if (index == 0)
                {
                    yield return Row("", "", columns, "", "");
                }

                var decimals = (string?)figure["unit"] is "dBc" or "dBFS" ? 1 : (string?)figure["unit"] is "Hz" or "deg" ? 2 : 3;
                var numbers = columns.Select(column => SummaryText.Number((double?)figure[column], decimals));
                yield return Row(Subject(figure), figure["quantity"], numbers, figure["unit"], (string?)figure["status"] == "measured" ? "" : figure["status"]);
            }
        }

        yield return $"{report["name"]}: {report["status"]}";
        yield return $"  folder   {report["folder"]}";
        yield return (string?)report["mode"] == "verify" ? $"  profile  {report["profile"]}"
            : report["profile"] is { } profile ? $"  profile  {profile} (a run applies it where calibration.profile names it)"
            : "  profile  nothing was stored";
    }
}
