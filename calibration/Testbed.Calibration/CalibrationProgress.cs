using Serilog;
using Testbed.Calibration.Steps;

namespace Testbed.Calibration;

/// <summary>Logs how far a calibration is, and the time left. It counts measurements, since each starts the radios anew.</summary>
/// <param name="plan">Each step with the measurements that it is expected to take, over all frequencies.</param>
/// <param name="log">Takes the lines.</param>
/// <param name="clock">Times the measurements.</param>
internal sealed class CalibrationProgress(IReadOnlyList<(Step Step, int Measurements)> plan, ILogger log, TimeProvider clock)
{
    private static readonly TimeSpan LineInterval = TimeSpan.FromSeconds(3);

    private readonly List<(bool Transmits, double Seconds)> durations = [];
    private int index;
    private int done;
    private int expected;
    private long lastEnd;
    private long lastLine;

    public void BeginStep(Step step)
    {
        index = plan.Index().First(entry => entry.Item.Step == step).Index;
        done = 0;
        expected = plan[index].Measurements;
    }

    /// <summary>Call it for each frequency, once the cables are in place.</summary>
    public void Announce(string how)
    {
        lastEnd = clock.GetTimestamp();
        lastLine = lastEnd;
        log.Information("Step {Step} ({Number} of {Steps}) {How:l}{Left:l}", plan[index].Step.Name, index + 1, plan.Count, how, TimeLeft());
    }

    /// <summary>The step has found that it needs so many more measurements.</summary>
    public void Expect(int more) => expected += more;

    public void CountMeasurement()
    {
        durations.Add((plan[index].Step.Transmits, clock.GetElapsedTime(lastEnd).TotalSeconds));
        lastEnd = clock.GetTimestamp();
        done++;
        expected = Math.Max(expected, done);
        if (clock.GetElapsedTime(lastLine) >= LineInterval)
        {
            lastLine = lastEnd;
            log.Information("  {Step}: {Done} of {Expected} measurements{Left:l}", plan[index].Step.Name, done, expected, TimeLeft());
        }
    }

    private string TimeLeft()
    {
        if (durations.Count == 0)
        {
            return "";
        }

        // Measurements that transmit take longer, and come last.
        var latestKind = durations[^1].Transmits;
        var typicalSeconds = durations.Where(duration => duration.Transmits == latestKind).Average(duration => duration.Seconds);
        var seconds = typicalSeconds * (expected - done + plan.Skip(index + 1).Sum(later => later.Measurements));
        return seconds < 90 ? $"; about {Math.Ceiling(seconds)} s left in all" : $"; about {Math.Round(seconds / 60)} min left in all";
    }
}
