using System.CommandLine;
using Testbed.Cli.Options;
using Testbed.Cli.Output;
using Testbed.Text;

namespace Testbed.Cli.Commands;

/// <summary>testbed inspect: the figures of anyone's capture.</summary>
internal sealed class InspectCommand(Terminal terminal, CancellationToken interrupt)
{
    private const string Description =
        "Measure a capture: power, DC, clipping, gaps, covariance and spectrum. Example: "
        + "testbed inspect lab.sigmf-meta --plot spectrum.svg";

    private readonly Argument<string[]> paths = new("CAPTURE")
    {
        Description = "A SigMF, WAV, GNU Radio, SDRangel, NumPy, MATLAB, HDF5 or raw file. Several are read as channels side by side.",
        Arity = ArgumentArity.OneOrMore,
    };

    private readonly Option<string?> datatype = CommonOptions.Text(
        "--datatype", "T", "The sample type of a raw file, such as cf32_le, ci16_le or cu8.");
    private readonly Option<string?> rate = CommonOptions.Text("--rate", "R", "The sample rate, such as 2MS/s.");
    private readonly Option<int?> channels =
        new("--channels") { Description = "The channels in each raw file. Default: 1.", HelpName = "N" };
    private readonly Option<string?> layout = CommonOptions.Text(
        "--layout", "HOW", "How a raw file holds them: interleaved (default) or sequential.");
    private readonly Option<string?> variable = CommonOptions.Text(
        "--variable", "NAME", "Which array of a .npz, MATLAB or HDF5 file holds the samples.");
    private readonly Option<bool> asStated = CommonOptions.Flag(
        "--as-stated", "Do not align channels by their times, nor correct a wrong datatype.");
    private readonly Option<string?> plot = CommonOptions.Text(
        "--plot", "FILE", "Write the spectrum to a new file: a picture if it ends in .svg, numbers if in .csv.");
    private readonly Option<bool> noChecksum = CommonOptions.Flag(
        "--no-checksum", "Do not verify core:sha512. It is faster, and reads a damaged file.");
    private readonly Option<bool> json = CommonOptions.Json();

    public static Command Create(Terminal terminal, CancellationToken interrupt) => new InspectCommand(terminal, interrupt).Build();

    private Command Build()
    {
        var command =
            new Command("inspect", Description) { paths, datatype, rate, channels, layout, variable, asStated, plot, noChecksum, json };
        command.SetAction(Run);
        return command;
    }

    private int Run(ParseResult parsed)
    {
        var request = new InspectRequest
        {
            Datatype = parsed.GetValue(datatype),
            SampleRateHz = parsed.Number(rate, Unit.SamplesPerSecond),
            Channels = parsed.GetValue(channels),
            Layout = parsed.GetValue(layout),
            Variable = parsed.GetValue(variable),
            AsStated = parsed.GetValue(asStated),
            SkipChecksum = parsed.GetValue(noChecksum),
            Plot = parsed.GetValue(plot),
        };
        var inspection = Lab.Inspect(parsed.GetValue(paths)!, request, interrupt);
        foreach (var warning in inspection.Warnings)
        {
            terminal.Error.WriteLine(Printable.Line($"warning: {warning}"));
        }

        terminal.Print(inspection, parsed.GetValue(json), InspectionText.Lines);
        return ExitCode.Done;
    }
}
