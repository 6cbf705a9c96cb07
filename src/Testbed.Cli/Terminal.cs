using Serilog.Core;
using Testbed.Cli.Output;
using Testbed.Cli.Supervising;
using Testbed.Results;
using Testbed.Text;

namespace Testbed.Cli;

/// <summary>Where a command prints: results on <paramref name="Out"/>; progress, warnings and errors on <paramref name="Error"/>.</summary>
internal sealed record Terminal(TextWriter Out, TextWriter Error, bool IsInteractive = false)
{
    /// <summary>Set where the command may hand its work to a second process.</summary>
    public Supervisor? Supervisor { get; init; }

    /// <summary>Set in that second process.</summary>
    public SupervisorLink? Link { get; init; }

    public Logger CreateLog() => ConsoleLog.Create(Error.WriteLine);

    /// <summary>Prints a result as one JSON object, or as lines for people.</summary>
    public void Print<T>(T result, bool asJson, Func<T, IEnumerable<string>> lines) =>
        Out.WriteLine(asJson ? StoredJson.Format(result) : string.Join(Out.NewLine, lines(result).Select(Printable.Line)));

    public void PrintErrors(params IEnumerable<string?> messages)
    {
        foreach (var message in messages.OfType<string>())
        {
            Error.WriteLine($"error: {Printable.Line(message)}");
        }
    }
}
