namespace Testbed.Results;

/// <summary>How a sweep stands. A shard answers for its own points alone.</summary>
public sealed record SweepSummary
{
    /// <summary>The version of the sweep folder's layout.</summary>
    public int Format { get; init; } = Sweeps.SweepManifest.Format;

    /// <summary>One of <see cref="Outcomes"/>.</summary>
    public string? Status { get; init; }

    /// <summary>The experiment's name.</summary>
    public string? Name { get; init; }

    /// <summary>The sweep's folder.</summary>
    public string? Folder { get; init; }

    /// <summary>The points of the whole grid.</summary>
    public int Points { get; init; }

    /// <summary>How many completed.</summary>
    public int Completed { get; init; }

    /// <summary>The numbers of those that failed.</summary>
    public IReadOnlyList<int> Failed { get => field ?? []; init; }

    /// <summary>The numbers of those that have not been run.</summary>
    public IReadOnlyList<int> Missing { get => field ?? []; init; }

    /// <summary>The table; null until the folder holds every shard's points.</summary>
    public string? Csv { get; init; }

    /// <summary>The main plot, likewise.</summary>
    public string? Svg { get; init; }

    /// <summary>The further plots: rates, paired differences, convergence and the optimality gap. Each has a CSV file beside it.</summary>
    public IReadOnlyList<string> Plots { get => field ?? []; init; }

    /// <summary>For failed and for missing points, a line that names them and the remedy.</summary>
    public IReadOnlyList<string> Errors { get => field ?? []; init; }
}
