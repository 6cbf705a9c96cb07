using Testbed.Control.Tests.Loop;

namespace Testbed.Control.Tests.Room;

/// <summary>The headline figures of one completed run.</summary>
internal sealed record Outcome(double UsedShare, double GainShare, double MeasuredOverTrue, double Capacity, string[] Warnings);

/// <summary>Runs the quick start with the seeds from 1 up.</summary>
internal static class Seeds
{
    public static List<Outcome> Run(int seeds, params string[] settings) => Run(seeds, Describe, settings);

    public static List<T> Run<T>(int seeds, Func<Emulated, T> read, params string[] settings) =>
    [
        .. Enumerable.Range(1, seeds).Select(seed =>
        {
            using var run = Emulated.Run([$"seed={seed}", .. settings]);
            return read(run);
        }),
    ];

    public static Outcome Describe(Emulated run)
    {
        var used = (int)run.Summary["frames"]!["used"]!;
        string[] warnings = [.. run.Summary["warnings"]!.AsArray().Select(warning => (string)warning!)];
        return new((double)used / (used + run.Dropped), run.GainShare, run["measured_rate"] / run["rate"], run["capacity"], warnings);
    }
}
