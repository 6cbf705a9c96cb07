using Testbed.Experiments;

namespace Testbed.Calibration.Steps;

/// <summary>A calibration procedure.</summary>
internal sealed record Step(string Name, bool Transmits, Action<StepContext> Run)
{
    /// <summary>In the order in which they run: each uses the corrections before it, and the recabling comes last.</summary>
    public static IReadOnlyList<Step> All { get; } =
    [
        new("dc", false, DcStep.Run),
        new("noise", false, NoiseStep.Run),
        new("link", true, LinkStep.Run),
        new("iq", true, IqStep.Run),
        new("reciprocity", true, ReciprocityStep.Run),
        new("array", true, ArrayStep.Run),
    ];

    /// <summary>The named steps, in running order.</summary>
    public static Step[] Parse(IEnumerable<string> lists)
    {
        var names = lists.SelectMany(list => list.Split(',', StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries))
            .ToHashSet(StringComparer.OrdinalIgnoreCase);
        Step[] steps = [.. All.Where(step => names.Remove(step.Name))];
        if (steps.Length > 0 && names.Count == 0)
        {
            return steps;
        }

        throw new InputException(
            $"--only: \"{names.FirstOrDefault()}\" is not a step. Choose from: {string.Join(", ", All.Select(step => step.Name))}.");
    }

    /// <summary>How often the step is expected to start the radios at one frequency.</summary>
    public int CountMeasurements(Experiment experiment, bool verifies)
    {
        var passes = verifies ? 1 : 2;
        return Name switch
        {
            "dc" => passes,
            "noise" => 1,
            "link" => experiment.Users.Sum(user => 1 + GainSweep.CountMeasurements(user, experiment.Limits)),
            "iq" => experiment.Users.Sum(user => 1 + (passes * user.Antennas)),
            "reciprocity" => passes * experiment.Users.Count * experiment.Receivers.Count,
            _ => verifies ? 1 : 1 + experiment.Calibration.Reopenings,
        };
    }

    public Cabling Cabling(CalibrationOptions options) =>
        Name == "array" || (Name == "reciprocity" && options.ReciprocityOnSplitter)
            ? Calibration.Cabling.Splitter
            : Calibration.Cabling.Air;
}
