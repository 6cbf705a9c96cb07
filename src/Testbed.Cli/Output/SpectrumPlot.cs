using Testbed.Captures;
using Testbed.Dsp;
using Testbed.Reports.Plotting;

namespace Testbed.Cli.Output;

/// <summary>A capture's spectrum as a file.</summary>
internal static class SpectrumPlot
{
    /// <summary>Refuses a path that will not do, before the capture is read.</summary>
    public static void Check(string? path)
    {
        var problem = path is null ? null
            : !Is(path, ".svg") && !Is(path, ".csv") ? "must end in .svg or .csv."
            : Path.Exists(path) ? "exists already. Choose another name, or remove it."
            : !Directory.Exists(Path.GetDirectoryName(Path.GetFullPath(path))) ? "is in a folder that does not exist."
            : null;
        if (problem is not null)
        {
            throw new InputException($"--plot {path} {problem}");
        }
    }

    public static void Write(string path, Capture capture, IReadOnlyList<WelchSpectrum> spectra)
    {
        var spectrum = spectra[0];
        if (spectrum.Segments == 0)
        {
            throw new InputException($"{capture.Name}: it has no {spectrum.Bins} valid samples in a row, so there is no spectrum to plot.");
        }

        // A real signal's spectrum is symmetric, so only the upper half is drawn.
        var bins = Enumerable.Range(0, spectrum.Bins).Skip(capture.First.Type.IsComplex ? 0 : spectrum.Bins / 2);
        var (unit, span) = capture.First.SampleRateHz switch
        {
            null => ("cycles/sample", 1),
            >= 2e6 and var rate => ("MHz", rate / 1e6),
            { } rate => ("kHz", rate / 1e3),
        };
        Curve[] curves =
        [
            .. Enumerable.Range(0, capture.Channels).Select(channel =>
                new Curve($"ch {channel}", [.. bins.Select(bin => new CurvePoint(span * spectrum.Frequency(bin), Decibels.FromPower(spectra[channel].Power(bin))))])),
        ];
        var chart = new Chart(Path.GetFileName(capture.Name), new("Frequency offset", unit), new("Power", "dBFS per bin"), curves)
        {
            Subtitle = $"Mean of {spectrum.Bins}-point Hann windows{(capture.First.FrequencyHz is { } centre ? $", around {centre / 1e6:0.######} MHz" : "")}",
            Width = 900,
        };
        File.WriteAllText(path, Is(path, ".csv") ? chart.ToCsv() : chart.ToSvg());
    }

    private static bool Is(string path, string extension) => path.EndsWith(extension, StringComparison.OrdinalIgnoreCase);
}
