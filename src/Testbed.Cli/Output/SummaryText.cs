using System.Globalization;
using System.Text.Json.Nodes;
using Testbed.Cli.Options;
using Testbed.Control;
using Testbed.Reports.Pages;
using Testbed.Text;

namespace Testbed.Cli.Output;

/// <summary>Prints how a run or replay ended, and gives its exit code.</summary>
internal static class SummaryText
{
    public static string Number(double? value, int decimals = 4) =>
        value is { } number && double.IsFinite(number) ? (Math.Round(number, decimals) + 0.0).ToString($"F{decimals}", CultureInfo.InvariantCulture) : "-";

    public static int Conclude(Terminal terminal, RunResult result, bool json, IEnumerable<Expectation> expectations)
    {
        if (json)
        {
            terminal.Out.WriteLine(Json.Format(result.Summary));
        }
        else
        {
            Print(terminal.Out, result.Summary);
        }

        string[] errors = result.Status == RunStatus.Completed ? [.. expectations.Select(wish => wish.Check(result.Summary)).OfType<string>()] : result.Error is { } error ? [error] : [];
        Array.ForEach(errors, message => terminal.Error.WriteLine($"error: {Printable.Line(message)}"));
        return result.Status == RunStatus.Interrupted ? ExitCode.Interrupted : errors.Length > 0 ? ExitCode.Failed : ExitCode.Done;
    }

    private static void Print(TextWriter output, JsonObject summary)
    {
        string Field(string key) => Number((double?)summary[key]);
        var basis = (string?)summary["scored_on"] == "truth" ? "the true channel" : "the channel as measured";
        output.WriteLine($"{Printable.Line((string)summary["name"]!)}: {summary["status"]}, {summary["frames"]!["used"]} frames used, {summary["frames"]!["dropped"]} dropped");
        if (summary["rate"] is not null)
        {
            output.WriteLine($"  scored on      {basis}, {((bool?)summary["channel_varies"] == true ? "as means over time" : "for the final covariances")}");
            if ((string?)summary["replay"]?["mode"] == "measured_channels")
            {
                output.WriteLine("  learner        not the recorded one, so it ran on the channels measured from the recording, not on samples");
            }

            output.WriteLine($"  rate           {Field("rate")} bit/s/Hz");
            output.WriteLine($"  measured rate  {(summary["measured_rate"] is null ? "none" : $"{Field("measured_rate")} bit/s/Hz")}");
            output.WriteLine($"  uniform power  {Field("uniform_rate")} bit/s/Hz");
            output.WriteLine($"  capacity       {Field("capacity")} bit/s/Hz");
            output.WriteLine($"  gain share     {Field("gain_share")}");
        }

        output.WriteLine($"  folder         {summary["folder"]}");
        if (Path.Combine((string)summary["folder"]!, Page.FileName) is var report && File.Exists(report))
        {
            output.WriteLine($"  report         {report}");
        }
    }
}
