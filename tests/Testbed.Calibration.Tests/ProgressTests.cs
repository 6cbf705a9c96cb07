using NSubstitute;
using Serilog;
using Serilog.Core;
using Serilog.Events;
using Testbed.Calibration.Steps;
using Testbed.Control.Output;

namespace Testbed.Calibration.Tests;

public sealed class ProgressTests : ILogEventSink
{
    private readonly List<string> lines = [];

    [Fact]
    public void The_time_left_is_the_measurements_to_come_at_the_pace_so_far()
    {
        var seconds = 0L;
        var clock = Substitute.For<TimeProvider>();
        clock.TimestampFrequency.Returns(1);
        clock.GetTimestamp().Returns(_ => seconds);
        var steps = Step.Parse(["iq,array"]);
        using var log = new LoggerConfiguration().WriteTo.Sink(this).CreateLogger();
        var progress = new CalibrationProgress([(steps[0], 5), (steps[1], 6)], log, clock);
        void Measure(int count)
        {
            for (var done = 0; done < count; done++)
            {
                seconds += 2;
                progress.CountMeasurement();
            }
        }

        progress.BeginStep(steps[0]);
        progress.Announce("here");
        Measure(2);
        progress.Expect(100);
        Measure(2);

        // The wait for the operator is not a measurement's time.
        seconds += 1000;
        progress.BeginStep(steps[1]);
        progress.Announce("there");
        Measure(2);

        string[] expected =
        [
            "Step iq (1 of 2) here",
            "  iq: 2 of 5 measurements; about 18 s left in all",
            "  iq: 4 of 105 measurements; about 4 min left in all",
            "Step array (2 of 2) there; about 12 s left in all",
            "  array: 2 of 6 measurements; about 8 s left in all",
        ];
        Assert.Equal(expected, lines);
    }

    void ILogEventSink.Emit(LogEvent logEvent) => lines.Add(RunLog.Render(logEvent));
}
