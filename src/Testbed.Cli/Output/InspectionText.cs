using System.Numerics;
using Testbed.Captures;
using Testbed.Captures.Inspection;
using Testbed.Mimo;

namespace Testbed.Cli.Output;

/// <summary>A capture's figures as lines for people.</summary>
internal static class InspectionText
{
    private const int LargestMatrixShown = 4;
    private const int GapsShown = 5;

    public static IEnumerable<string> Lines(Capture capture, CaptureFigures figures)
    {
        var first = capture.First;
        yield return $"{capture.Name}: {capture.Channels} × {first.Type}, {capture.Samples} samples per channel, checksum {figures.Checksum}";
        yield return (first.SampleRateHz is { } rate ? $"{rate / 1e6:0.#########} MS/s, {capture.Samples / rate:0.######} s" : "Sample rate not stated")
            + (first.FrequencyHz is { } frequency ? $", at {frequency / 1e6:0.######} MHz" : "") + (first.StartTime is { } time ? $", from {time}" : "");
        yield return figures.GapCount == 0 ? "No gaps are marked." : $"Gaps: {figures.GapCount}, with {figures.LostSamples} samples lost: "
            + string.Join(", ", figures.FirstGaps.Take(GapsShown).Select(gap => $"{gap.Lost} before sample {gap.At}")) + (figures.GapCount > GapsShown ? ", …" : "");
        yield return "";
        yield return "Channel  Power (dBFS)  Peak (dBFS)  DC (dBFS)     Clipped";
        foreach (var (index, channel) in figures.Channels.Index())
        {
            yield return $"{index,7}  {Level(channel.MeanPowerDbfs),12}  {Level(channel.PeakDbfs),11}  {Level(Decibels.FromAmplitude(channel.Dc.Magnitude)),9}  {channel.ClippedSamples,10}";
        }

        yield return "";
        yield return $"Eigenvalues of the covariance (dBFS): {string.Join(", ", figures.Eigenvalues.Select(value => Level(Decibels.FromPower(value))))}";
        foreach (var line in Matrix("Covariance", figures.Covariance).Concat(Matrix("Anderson precision", figures.Precision)))
        {
            yield return line;
        }
    }

    private static string Level(double decibels) => double.IsFinite(decibels) ? $"{decibels:0.00}" : "none";

    private static IEnumerable<string> Matrix(string name, ComplexMatrix? matrix) => matrix switch
    {
        null => [$"{name}: none, because the covariance is singular or there are too few samples."],
        { Rows: > LargestMatrixShown } => [$"{name}: {matrix.Rows} × {matrix.Rows}, printed by --json."],
        _ => Enumerable.Range(0, matrix.Rows)
            .Select(row => string.Concat(Enumerable.Range(0, matrix.Columns).Select(column => $"{Entry(matrix[row, column]),24}")))
            .Prepend($"{name}:"),
    };

    private static string Entry(Complex value) => $"{value.Real:0.000e+0}{(value.Imaginary < 0 ? '-' : '+')}{Math.Abs(value.Imaginary):0.000e+0}j";
}
