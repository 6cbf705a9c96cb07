using System.Globalization;
using System.Text.RegularExpressions;
using Testbed.Captures.Reading;

namespace Testbed.Captures.Formats;

/// <summary>
/// What a capture's name says of it. A frequency alone could be a rate or a bandwidth, so only a program's whole pattern is
/// relied on.
/// </summary>
internal sealed partial class FileName
{
    // Real samples to inspectrum and GNU Radio's users, complex ones to SatDump.
    private static readonly string[] DisputedExtensions = ["f32", "f64", "s16", "s8", "u8"];

    private readonly string name;

    public FileName(string name)
    {
        this.name = name;
        var extension = Path.GetExtension(name).TrimStart('.').ToLowerInvariant();
        var pattern = new[] { Gqrx(), SatDump(), Rtl433() }.Select(regex => regex.Match(name)).FirstOrDefault(match => match.Success);
        IsExtensionDisputed = DisputedExtensions.Contains(extension);
        FrequencyHz = pattern is null ? null : Number(pattern.Groups["frequency"].Value);
        SampleRateHz = Number((pattern ?? Rate().Match(name)).Groups["rate"].Value);
        if (Gqrx().IsMatch(name))
        {
            Type = SampleType.Cf32;
        }
        else if (IsExtensionDisputed)
        {
            Type = SatDump().IsMatch(name) ? SampleType.FromAnyName($"c{extension}") : null;
        }
        else
        {
            Type = extension == "rf64" ? null : SampleType.FromAnyName(extension);
        }
    }

    public SampleType? Type { get; }

    public bool IsExtensionDisputed { get; }

    public double? SampleRateHz { get; }

    public double? FrequencyHz { get; }

    /// <summary>Every figure in hertz, whatever it is of.</summary>
    public IEnumerable<double> AllHertz => Hertz().Matches(name).Select(match => Number(match.Groups["frequency"].Value)).OfType<double>();

    /// <summary>Warns where the name says otherwise than the metadata or the user, which hold.</summary>
    public void Compare(Dataset dataset, Warnings warnings)
    {
        if (Type is not null && Type != dataset.Type)
        {
            warnings.Add(dataset.File, $"its name says {Type}, but it is read as {dataset.Type}.");
        }

        const double RoundingShare = 0.01;
        if (SampleRateHz is { } named && dataset.SampleRateHz is { } rate && Math.Abs(named - rate) > RoundingShare * rate)
        {
            warnings.Add(dataset.File, $"its name gives a sample rate of {named} S/s, but it is read at {rate} S/s.");
        }

        // A figure below the rate may be a bandwidth or a tone, and one within the band that of a signal.
        var band = dataset.SampleRateHz ?? 0;
        double[] carriers = FrequencyHz is { } carrier ? [carrier] : [.. AllHertz.Where(hertz => hertz > (1 + RoundingShare) * band)];
        if (dataset.FrequencyHz is > 0 and var stated && carriers.Length > 0 && !carriers.Any(hertz => Covers(hertz, stated, band)))
        {
            warnings.Add(
                dataset.File, $"its name gives a frequency of {carriers[0]} Hz, but its metadata gives {stated} Hz, which is taken.");
        }
    }

    /// <summary>A name such as 2.4GHz stands for all that starts with its digits.</summary>
    private static bool Covers(double namedHz, double statedHz, double bandHz)
    {
        var stepHz = 1.0;
        while (stepHz < namedHz && Math.Round(namedHz) % (10 * stepHz) == 0)
        {
            stepHz *= 10;
        }

        return Math.Abs(namedHz - statedHz) <= Math.Max(bandHz / 2, stepHz);
    }

    /// <summary>A number above 0, with k, M or G after it or not.</summary>
    private static double? Number(string text)
    {
        var scale = text.ToUpperInvariant() switch { [.., 'K'] => 1e3m, [.., 'M'] => 1e6m, [.., 'G'] => 1e9m, _ => 1 };
        var isNumber = decimal.TryParse(scale == 1 ? text : text[..^1], CultureInfo.InvariantCulture, out var number);
        return isNumber && number > 0 ? (double)(number * scale) : null;
    }

    [GeneratedRegex(@"^gqrx_[0-9]{8}_[0-9]{6}_(?<frequency>[0-9]{1,12})_(?<rate>[0-9]{1,12})_fc\.", RegexOptions.IgnoreCase)]
    private static partial Regex Gqrx();

    [GeneratedRegex(@"_(?<rate>[0-9]{1,12})SPS_(?<frequency>[0-9]{1,12})Hz", RegexOptions.IgnoreCase)]
    private static partial Regex SatDump();

    [GeneratedRegex(@"_(?<frequency>[0-9]{1,6}(\.[0-9]{1,6})?M)_(?<rate>[0-9]{1,6}k)\.")]
    private static partial Regex Rtl433();

    [GeneratedRegex(@"(^|[_ -])(?<rate>[0-9]{1,12}(\.[0-9]{1,9})?[kM]?)sps", RegexOptions.IgnoreCase)]
    private static partial Regex Rate();

    [GeneratedRegex(@"(^|[_ -])(?<frequency>[0-9]{1,12}(\.[0-9]{1,9})?[kMG]?)Hz", RegexOptions.IgnoreCase)]
    private static partial Regex Hertz();
}
