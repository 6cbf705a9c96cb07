using Testbed.Captures;
using Testbed.Captures.Inspection;
using Testbed.Captures.Reading;
using Testbed.Inspecting;
using Testbed.Results;
using Testbed.Solving;

namespace Testbed;

public static partial class Lab
{
    /// <summary>Measures a capture in one pass. Several files are read as channels side by side.</summary>
    /// <exception cref="InputException">A file cannot be read, or the request does not fit it.</exception>
    /// <exception cref="OperationCanceledException">The work was cancelled.</exception>
    public static InspectionSummary Inspect(IReadOnlyList<string> files, InspectRequest? request = null, CancellationToken cancel = default)
    {
        ArgumentNullException.ThrowIfNull(files);
        ArgumentOutOfRangeException.ThrowIfZero(files.Count);
        request ??= new();
        var options = new CaptureOptions
        {
            Type = request.Datatype is { } name ? ParseDatatype(name) : null,
            SampleRateHz = request.SampleRateHz,
            Channels = request.Channels,
            IsSequential = Setting.Choice("--layout", request.Layout, "interleaved", "sequential") is { } layout
                ? layout == "sequential"
                : null,
            Variable = request.Variable,
            AsStated = request.AsStated,
        };
        SpectrumPlot.Check(request.Plot);
        var capture = Captures.Capture.Open(files, options);
        var figures = Inspector.Inspect(capture, !request.SkipChecksum, withSpectrum: request.Plot is not null, request.Progress, cancel);
        if (request.Plot is { } plot)
        {
            SpectrumPlot.Write(plot, capture, figures.Spectra);
        }

        return InspectionSummary.Of(capture, figures);
    }

    private static SampleType ParseDatatype(string name) =>
        SampleType.FromAnyName(name)
            ?? throw new InputException($"--datatype {Warnings.Quote(name)} is unknown. Write {SampleType.Grammar}.");
}
