namespace Testbed.Captures.Reading;

/// <summary>Brings the files of one capture to a common start, where their times or sample indices show that they began apart.</summary>
internal static class ChannelAlignment
{
    private const double MaxSamples = 1e15;

    public static List<Dataset> Apply(List<Dataset> datasets, bool mayAlign, Warnings warnings)
    {
        var byTime = StartsByTime(datasets);

        // An index that SigMF only implies counts where there are no times to go by.
        var hasIndices = datasets.TrueForAll(dataset => dataset.StatesStartIndex || (byTime is null && dataset.Metadata is not null));
        long[] indices = [.. datasets.Select(dataset => dataset.Segments[0].GlobalIndex - datasets[0].Segments[0].GlobalIndex)];
        var byIndex = hasIndices && (byTime is not null || indices.Any(index => index != 0)) ? indices : null;
        var file = datasets[0].File;
        if (byTime is not null && byIndex is not null && !Agree(byTime, byIndex, datasets[0].SampleRateHz!.Value))
        {
            warnings.Add(
                file,
                $"the channels start at different times by one account: at samples {List(byTime)} by core:datetime, and {List(byIndex)} "
                + "by core:global_index. They are read from their first samples, so their cross-covariance may not be valid.");
            return datasets;
        }

        if ((byIndex ?? byTime) is not { } starts)
        {
            WarnIfApart(datasets, warnings);
            return datasets;
        }

        if (Array.TrueForAll(starts, start => start == 0))
        {
            return datasets;
        }

        long[] skips = [.. datasets.Zip(starts, (dataset, start) => dataset.SamplesWithin(starts.Max() - start))];
        var overlap = datasets.Zip(skips).All(pair => pair.Second < pair.First.Samples);
        var problem = $"the channels start at different times, at samples {List(starts)}";
        if (!overlap || !mayAlign)
        {
            warnings.Add(
                file,
                $"{problem}{(overlap ? "" : ", and do not overlap")}. "
                + "They are read from their first samples, so their cross-covariance is not valid.");
            return datasets;
        }

        warnings.Add(
            file,
            $"{problem}. They are aligned, which leaves out their first {List(skips)} samples. "
            + "If those times are wrong, give --as-stated.");
        var last = datasets[Array.IndexOf(starts, starts.Max())];
        return [.. datasets.Zip(skips, (dataset, skip) => dataset.WithoutFirst(skip) with { StartTime = last.StartTime })];
    }

    private static long[]? StartsByTime(List<Dataset> datasets)
    {
        if (datasets[0].SampleRateHz is not { } rate || datasets.Exists(dataset => dataset.StartSeconds is null))
        {
            return null;
        }

        long Start(Dataset dataset) =>
            (long)Math.Round(Math.Clamp((double)(dataset.StartSeconds - datasets[0].StartSeconds)!.Value * rate, -MaxSamples, MaxSamples));
        return [.. datasets.Select(Start)];
    }

    /// <summary>For times that cannot be turned into samples, as a file lacks its time or its rate.</summary>
    private static void WarnIfApart(List<Dataset> datasets, Warnings warnings)
    {
        if (datasets.Select(dataset => dataset.StartSeconds).OfType<decimal>().Distinct().Count() > 1)
        {
            warnings.Add(
                datasets[0].File,
                "the channels start at different times, and too little is stated to align them. Their cross-covariance is not valid.");
        }
    }

    private static bool Agree(long[] first, long[] second, double rateHz) =>
        first.Zip(second).All(pair => Math.Abs(pair.First - pair.Second) <= SegmentClock.ToleranceSamples(0, rateHz));

    private static string List(long[] counts) => string.Join(", ", counts);
}
