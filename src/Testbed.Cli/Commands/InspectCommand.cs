using System.CommandLine;
using Testbed.Captures;
using Testbed.Captures.Inspection;
using Testbed.Captures.Reading;
using Testbed.Cli.Options;
using Testbed.Cli.Output;
using Testbed.Text;

namespace Testbed.Cli.Commands;

/// <summary>testbed inspect: the figures of anyone's capture.</summary>
internal static class InspectCommand
{
    public static Command Create(Terminal terminal, CancellationToken interrupt)
    {
        var paths = new Argument<string[]>("CAPTURE")
        {
            Description = "A SigMF, WAV, GNU Radio, SDRangel, NumPy, MATLAB, HDF5 or raw file. Several are read as channels side by side.",
            Arity = ArgumentArity.OneOrMore,
        };
        var datatype = new Option<string?>("--datatype") { Description = "The sample type of a raw file, such as cf32_le, ci16_le or cu8.", HelpName = "T" };
        var rate = new Option<string?>("--rate") { Description = "The sample rate, such as 2MS/s.", HelpName = "R" };
        var channels =
            new Option<int?>("--channels") { Description = "How many channels each raw file holds. Default: 1.", HelpName = "N" };
        var layout = NumberOptions.Create("--layout", "HOW", "How a raw file holds its channels: interleaved (default) or sequential.");
        var variable = NumberOptions.Create("--variable", "NAME", "Which array of a .npz, MATLAB or HDF5 file holds the samples.");
        var asStated =
            new Option<bool>("--as-stated") { Description = "Do not align channels by their times, nor correct an impossible datatype." };
        var plot = new Option<string?>("--plot") { Description = "Write the spectrum to a new file: a picture if it ends in .svg, numbers if in .csv.", HelpName = "FILE" };
        var noChecksum = new Option<bool>("--no-checksum") { Description = "Do not verify core:sha512. It is faster, and reads a damaged file." };
        var json = CommonOptions.Json();
        var command = new Command("inspect", "Measure a capture: power, DC, clipping, gaps, covariance and spectrum. Example: testbed inspect lab.sigmf-meta --plot spectrum.svg")
        {
            paths, datatype, rate, channels, layout, variable, asStated, plot, noChecksum, json,
        };
        command.SetAction(parsed =>
        {
            var options = new CaptureOptions
            {
                Type = parsed.GetValue(datatype) is { } name
                    ? SampleType.FromAnyName(name) ?? throw new InputException($"--datatype {Warnings.Quote(name)} is unknown. Write {SampleType.Grammar}.")
                    : null,
                SampleRateHz = parsed.GetValue(rate) is { } text ? Quantity.Parse(text, Unit.SamplesPerSecond, "--rate") : null,
                Channels = parsed.GetValue(channels),
                IsSequential = parsed.Choice(layout, "interleaved", "sequential") is { } how ? how == "sequential" : null,
                Variable = parsed.GetValue(variable),
                AsStated = parsed.GetValue(asStated),
            };
            var plotPath = parsed.GetValue(plot);
            SpectrumPlot.Check(plotPath);
            var capture = Capture.Open(parsed.GetValue(paths)!, options);
            var figures = Inspector.Inspect(capture, verifiesChecksums: !parsed.GetValue(noChecksum), withSpectrum: plotPath is not null, interrupt);
            foreach (var warning in capture.Warnings.Messages)
            {
                terminal.Error.WriteLine(Printable.Line($"warning: {warning}"));
            }

            terminal.Out.WriteLine(parsed.GetValue(json)
                ? Json.Format(InspectionJson.Create(capture, figures))
                : string.Join(Environment.NewLine, InspectionText.Lines(capture, figures).Select(Printable.Line)));
            if (plotPath is not null)
            {
                SpectrumPlot.Write(plotPath, capture, figures.Spectra);
            }

            return ExitCode.Done;
        });
        return command;
    }
}
