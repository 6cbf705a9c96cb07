using Testbed.Results;

namespace Testbed.Cli.Output;

/// <summary>A capture's figures as lines for people.</summary>
internal static class InspectionText
{
    private const int MaxMatrixShown = 4;
    private const int GapsShown = 5;

    public static IEnumerable<string> Lines(InspectionSummary capture) =>
    [
        $"{capture.Name}: {capture.Channels} × {capture.Datatype}, {capture.SamplesPerChannel} samples per channel, checksum "
        + $"{capture.Checksum}",
        Timing(capture),
        Gaps(capture),
        "",
        "Channel  Power (dBFS)  Peak (dBFS)  DC (dBFS)     Clipped",
        .. Enumerable.Range(0, capture.Channels).Select(channel => Levels(capture, channel)),
        "",
        $"Eigenvalues of the covariance (dBFS): {string.Join(", ", capture.Eigenvalues.Select(value => Level(Decibels.FromPower(value))))}",
        .. Matrix("Covariance", capture.Covariance),
        .. Matrix("Anderson precision", capture.Precision),
    ];

    private static string Timing(InspectionSummary capture)
    {
        var rate = capture.SampleRateHz is { } hz
            ? $"{hz / 1e6:0.#########} MS/s, {capture.SamplesPerChannel / hz:0.######} s"
            : "Sample rate not stated";
        var carrier = capture.FrequencyHz is { } frequency ? $", at {frequency / 1e6:0.######} MHz" : "";
        return rate + carrier + (capture.StartTime is { } time ? $", from {time}" : "");
    }

    private static string Gaps(InspectionSummary capture)
    {
        var first = string.Join(", ", capture.Gaps.Take(GapsShown).Select(gap => $"{gap.Lost} before sample {gap.At}"));
        var more = capture.GapCount > GapsShown ? ", …" : "";
        return capture.GapCount == 0
            ? "No gaps are marked."
            : $"Gaps: {capture.GapCount}, with {capture.LostSamples} samples lost: {first}{more}";
    }

    private static string Levels(InspectionSummary capture, int channel)
    {
        var dcDbfs = Decibels.FromPower(capture.DcOffset[channel].Sum(part => part * part));
        var levels = $"{Level(capture.MeanPowerDbfs[channel]),12}  {Level(capture.PeakDbfs[channel]),11}  {Level(dcDbfs),9}";
        return $"{channel,7}  {levels}  {capture.ClippedSamples[channel],10}";
    }

    private static string Level(double decibels) => double.IsFinite(decibels) ? $"{decibels:0.00}" : "none";

    private static IEnumerable<string> Matrix(string name, StoredMatrix? matrix) => matrix switch
    {
        null => [$"{name}: none, because the covariance is singular or there are too few samples."],
        { Re.Length: > MaxMatrixShown and var size } => [$"{name}: {size} × {size}, printed by --json."],
        _ => matrix.Re.Zip(matrix.Im, (re, im) => string.Concat(re.Zip(im, Entry))).Prepend($"{name}:"),
    };

    private static string Entry(double re, double im) => $"{re:0.000e+0}{(im < 0 ? '-' : '+')}{Math.Abs(im):0.000e+0}j".PadLeft(24);
}
