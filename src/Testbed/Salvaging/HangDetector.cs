using Testbed.Soapy;

namespace Testbed.Salvaging;

/// <summary>Looks at this process's radios. It counts its own looks and not the clock, so that a suspended process is no hang.</summary>
internal sealed class HangDetector(TimeSpan interval)
{
    private Dictionary<DriverWatch, (long Calls, TimeSpan Unchanged)> seen = [];

    /// <summary>The radios that would go on emitting if the process ended now.</summary>
    public static string[] Emitters => [.. DriverWatch.All.Where(watch => watch.MayEmit).Select(watch => watch.Name)];

    /// <summary>Call it once every interval. Describes a driver call that has outlasted its limit, or gives null.</summary>
    public string? Look()
    {
        seen = DriverWatch.All.ToDictionary(watch => watch, Advance);
        return seen
            .Where(entry => entry.Key.Limit > TimeSpan.Zero && entry.Value.Unchanged > entry.Key.Limit)
            .Where(entry => entry.Key.Calls == entry.Value.Calls)
            .Select(entry => $"The driver of {entry.Key.Name} hung for {entry.Key.Limit.TotalSeconds:0} s")
            .FirstOrDefault();
    }

    private (long Calls, TimeSpan Unchanged) Advance(DriverWatch watch)
    {
        var calls = watch.Calls;
        var isUnchanged = seen.TryGetValue(watch, out var before) && before.Calls == calls;
        return (calls, isUnchanged ? before.Unchanged + interval : TimeSpan.Zero);
    }
}
