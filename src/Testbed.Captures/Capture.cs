using System.Text.Json;
using Testbed.Captures.Formats;
using Testbed.Captures.Reading;
using Testbed.Captures.Sigmf;

namespace Testbed.Captures;

/// <summary>A recording in any format: one or more datasets whose channels stand side by side. It holds no file open.</summary>
internal sealed class Capture
{
    // Drivers read rates and frequencies back with errors of about this size.
    private const double RoundingShare = 1e-8;

    private Capture(IReadOnlyList<Dataset> datasets, Warnings warnings)
    {
        Datasets = datasets;
        Warnings = warnings;
        Channels = datasets.Sum(dataset => dataset.Channels);
        Samples = datasets.Min(dataset => dataset.Samples);
        foreach (var dataset in datasets)
        {
            Check(dataset);
        }
    }

    public IReadOnlyList<Dataset> Datasets { get; }

    /// <summary>The dataset whose type, rate, frequency and gaps stand for the whole.</summary>
    public Dataset First => Datasets[0];

    public Warnings Warnings { get; }

    public string Name => First.Metadata?.File.Path ?? First.File.Path;

    public int Channels { get; }

    /// <summary>Samples per channel.</summary>
    public long Samples { get; }

    /// <summary>True for a recording of ours that was never closed, and so was read with its journal.</summary>
    public bool IsUnfinished => First.Metadata?.IsUnfinished ?? false;

    /// <summary>Opens a file, a SigMF base name, or a folder with one recording.</summary>
    public static Capture Open(string path) => Open([path], new());

    public static Capture Open(IReadOnlyList<string> paths, CaptureOptions options)
    {
        if (options.Channels is < 1 or > Limits.ReceiveAntennas)
        {
            throw new InputException($"--channels is {options.Channels}, but must be from 1 to {Limits.ReceiveAntennas}.");
        }

        if (options.SampleRateHz <= 0)
        {
            throw new InputException($"--rate is {options.SampleRateHz}, but must be above 0.");
        }

        Warnings warnings = new();
        List<Dataset> datasets = [];
        foreach (var path in paths)
        {
            foreach (var dataset in CaptureFormats.Open(path, options, warnings))
            {
                datasets.Add(dataset);
                if (datasets.Sum(each => each.Channels) > Limits.ReceiveAntennas)
                {
                    throw dataset.File.Error($"the capture has more than the limit of {Limits.ReceiveAntennas} channels.");
                }
            }
        }

        return new(ChannelAlignment.Apply(ShareRate(datasets, warnings), !options.AsStated, warnings), warnings);
    }

    /// <summary>A global field of the testbed extension, by its name without the prefix; null if absent.</summary>
    public JsonElement? Field(string name) => First.Metadata?.Global.Find(Extension.Key(name));

    /// <summary>Streams the annotations in the file's order.</summary>
    public IEnumerable<Annotation> ReadAnnotations() => First.Metadata?.ReadAnnotations() ?? [];

    /// <summary>Gives the first stated rate to files that state none, or the same but for rounding.</summary>
    private static List<Dataset> ShareRate(List<Dataset> datasets, Warnings warnings)
    {
        if (datasets.Find(dataset => dataset.SampleRateHz is not null) is not { SampleRateHz: { } rate } source)
        {
            return datasets;
        }

        foreach (var dataset in datasets.Where(dataset => dataset.SampleRateHz is null))
        {
            warnings.Add(dataset.File, $"it states no sample rate, so that of {source.File.Path} is taken.");
        }

        return datasets.ConvertAll(
            dataset => AreAlike(dataset.SampleRateHz ?? rate, rate) ? dataset with { SampleRateHz = rate } : dataset);
    }

    private static bool AreAlike(double a, double b) => Math.Abs(a - b) <= RoundingShare * Math.Abs(b);

    private void Check(Dataset dataset)
    {
        if (dataset.Samples == 0)
        {
            throw dataset.File.Error(dataset.Truncation is { } why
                ? $"the data is truncated and holds no samples: {why}."
                : "the file is empty: it holds no samples.");
        }

        if (dataset.Type != First.Type || dataset.SampleRateHz != First.SampleRateHz)
        {
            throw dataset.File.Error(
                $"it is {Describe(dataset)}, but {First.File.Path} is {Describe(First)}, so they are not channels of one capture. "
                + "Read them one at a time.");
        }

        if (dataset.Truncation is { } truncation)
        {
            Warnings.Add(
                dataset.File,
                $"the data seems truncated, or its type is wrong: {truncation}. The {dataset.Samples} whole samples are read.");
        }

        if (dataset.Samples != Samples)
        {
            Warnings.Add(
                dataset.File,
                $"only the first {Samples} of its {dataset.Samples} samples are read, because another channel's file ends there.");
        }

        if (!Gaps(dataset).SequenceEqual(Gaps(First)))
        {
            Warnings.Add(
                dataset.File,
                $"its gaps differ from those of {First.File.Path}, so the channels are out of step and their "
                + "cross-covariance is not valid.");
        }

        var tuned = Datasets.FirstOrDefault(each => each.FrequencyHz is not null);
        if (dataset.FrequencyHz is { } own && tuned?.FrequencyHz is { } other && !AreAlike(own, other))
        {
            Warnings.Add(
                dataset.File,
                $"its carrier frequency is {own} Hz, but that of {tuned.File.Path} is {other} Hz, so they are not channels of one array.");
        }

        if (dataset.SampleRateHz is null)
        {
            Warnings.Add(First.Metadata?.File ?? First.File, "no sample rate is stated. Give --rate for times and frequencies.");
        }

        static string Describe(Dataset dataset) =>
            $"{dataset.Type} at {(dataset.SampleRateHz is { } rate ? $"{rate} S/s" : "no stated rate")}";

        static IEnumerable<(long, long)> Gaps(Dataset dataset) =>
            dataset.Segments.Select((segment, i) => (segment.SampleStart, Lost: dataset.LostBefore(i))).Where(gap => gap.Lost != 0);
    }
}
