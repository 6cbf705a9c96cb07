using Testbed.Captures;
using Testbed.Dsp;
using Testbed.Reports.Plotting;

namespace Testbed.Inspecting;

/// <summary>A capture's spectrum as a file.</summary>
internal static class SpectrumPlot
{
    /// <summary>Refuses a path that will not do, before the capture is read.</summary>
    public static void Check(string? path)
    {
        var problem = path switch
        {
            null => null,
            _ when !Is(path, ".svg") && !Is(path, ".csv") => "must end in .svg or .csv.",
            _ when Path.Exists(path) => "exists already. Choose another name, or remove it.",
            _ when !Directory.Exists(Path.GetDirectoryName(Path.GetFullPath(path))) => "is in a folder that does not exist.",
            _ => null,
        };
        if (problem is not null)
        {
            throw new InputException($"--plot {path} {problem}");
        }
    }

    public static void Write(string path, Capture capture, IReadOnlyList<WelchSpectrum> spectra)
    {
        var count = spectra[0].Bins;
        if (spectra[0].Segments == 0)
        {
            throw new InputException($"{capture.Name}: it has no {count} valid samples in a row, so there is no spectrum to plot.");
        }

        // A real signal's spectrum is symmetric, so only the upper half is drawn.
        var bins = Enumerable.Range(0, count).Skip(capture.First.Type.IsComplex ? 0 : count / 2);
        var (unit, span) = capture.First.SampleRateHz switch
        {
            null => ("cycles/sample", 1),
            >= 2e6 and var rate => ("MHz", rate / 1e6),
            { } rate => ("kHz", rate / 1e3),
        };
        CurvePoint[] Points(WelchSpectrum spectrum) =>
            [.. bins.Select(bin => new CurvePoint(span * spectrum.Frequency(bin), Decibels.FromPower(spectrum.Power(bin))))];
        Curve[] curves = [.. spectra.Select((spectrum, channel) => new Curve($"ch {channel}", Points(spectrum)))];
        var around = capture.First.FrequencyHz is { } centre ? $", around {centre / 1e6:0.######} MHz" : "";
        var chart = new Chart(Path.GetFileName(capture.Name), new("Frequency offset", unit), new("Power", "dBFS per bin"), curves)
        {
            Subtitle = $"Mean of {count}-point Hann windows{around}",
            Width = 900,
        };
        File.WriteAllText(path, Is(path, ".csv") ? chart.ToCsv() : chart.ToSvg());
    }

    private static bool Is(string path, string extension) => path.EndsWith(extension, StringComparison.OrdinalIgnoreCase);
}
