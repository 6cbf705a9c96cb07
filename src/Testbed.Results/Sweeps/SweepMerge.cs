namespace Testbed.Results.Sweeps;

/// <summary>Gathers the results of shards into one sweep folder. Their run folders stay where they are.</summary>
internal static class SweepMerge
{
    /// <summary>
    /// With no <paramref name="target"/>, one source is its own, and several get a new folder. Nothing is written
    /// unless all agree.
    /// </summary>
    public static SweepFolder Merge(IReadOnlyList<SweepFolder> sources, string? target, CancellationToken cancel)
    {
        var first = sources[0];
        if (target is not null && File.Exists(Path.Combine(target, SweepFolder.ManifestFile)))
        {
            sources = [.. sources, SweepFolder.Open(target)];
        }

        if (sources.FirstOrDefault(source => source.Manifest.Difference(first.Manifest) is not null) is { } odd)
        {
            throw new InputException(
                $"{odd.Path} is no shard of {first.Path}: it was made for {odd.Manifest.Difference(first.Manifest)}. "
                + "Name only the folders of one sweep.");
        }

        if (sources.FirstOrDefault(source =>
            !source.Manifest.Grid.EarlierSeeds.SequenceEqual(first.Manifest.Grid.EarlierSeeds)) is { } renumbered)
        {
            throw new InputException($"{renumbered.Path} and {first.Path} got their seeds in different steps, "
                + "so their points are numbered differently. "
                + "Merge the shards first, and add seeds in the merged folder.");
        }

        PointResult?[] results = [.. Enumerable.Range(0, first.Manifest.Grid.Count).Select(point => Agreed(sources, point, cancel))];
        var merged = SweepFolder.OpenOrCreate(target ?? (sources.Count == 1 ? first.Path : null), first.Manifest, cancel);
        foreach (var (point, result) in results.Index().Where(item => item.Item is not null && item.Item != merged.Read(item.Index)))
        {
            cancel.ThrowIfCancellationRequested();
            merged.Write(point, result!);
        }

        return merged;
    }

    /// <summary>
    /// A completed result outranks a failed one. Two that differ are two measurements, and the choice between them is
    /// the user's.
    /// </summary>
    private static PointResult? Agreed(IReadOnlyList<SweepFolder> sources, int point, CancellationToken cancel)
    {
        cancel.ThrowIfCancellationRequested();
        var found = sources.Select(source => (File: source.ResultFile(point), Result: source.Read(point)))
            .Where(item => item.Result is not null)
            .ToArray();
        var completed = found.Where(item => item.Result!.Status == Outcomes.Completed).DistinctBy(item => item.Result).ToArray();
        if (completed is [var one, var other, ..])
        {
            throw new InputException(
                $"{one.File} and {other.File} hold different results for {sources[0].Manifest.Grid.Describe(point)}. "
                + "Delete the one that is not to count.");
        }

        return completed.Concat(found).FirstOrDefault().Result;
    }
}
