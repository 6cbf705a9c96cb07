using System.Text.Json;

namespace Testbed.Cli.Supervising;

/// <summary>What a supervised process last said of itself: one line of JSON on its pipe.</summary>
internal sealed record WorkerState
{
    /// <summary>The folder of the run, calibration or survey in progress, once it can be salvaged.</summary>
    public string? Folder { get; init; }

    public string? SweepFolder { get; init; }

    /// <summary>The summary that a capture began with, as JSON.</summary>
    public string? Capture { get; init; }

    /// <summary>The radios that would go on emitting if the process ended now.</summary>
    public IReadOnlyList<string> Emitters { get; init; } = [];

    /// <summary>Describes a driver call that does not return.</summary>
    public string? Hang { get; init; }

    /// <summary>Set once the command has printed its results.</summary>
    public int? ExitCode { get; init; }

    public bool HasFiles => (Folder ?? SweepFolder ?? Capture) is not null;

    /// <summary>Null for the torn line of a process that died while it wrote.</summary>
    public static WorkerState? Parse(string line)
    {
        try
        {
            return JsonSerializer.Deserialize<WorkerState>(line);
        }
        catch (JsonException)
        {
            return null;
        }
    }

    public string ToLine() => JsonSerializer.Serialize(this);
}
