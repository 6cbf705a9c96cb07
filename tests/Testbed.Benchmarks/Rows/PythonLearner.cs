using System.Diagnostics;
using Testbed.Benchmarks.Harness;
using Testbed.Mimo;
using Testbed.Mimo.Fading;
using Testbed.Mimo.Rates;
using Testbed.Mimo.Simulation;

namespace Testbed.Benchmarks.Rows;

/// <summary>From a measurement to its answer from the Python template, its own arithmetic included, at the quickstart's size.</summary>
internal sealed class PythonLearner : IBenchmark
{
    private const int Updates = 5000;
    private const double BudgetMs = 0.5;

    public string Name => "python";

    public int Order => 75;

    public IEnumerable<Row> Run()
    {
        var folder = Directory.CreateTempSubdirectory("testbed-bench-");
        try
        {
            var script = Path.Combine(folder.FullName, "mxl.py");
            Templates.Write(Templates.Learner, script);
            var milliseconds = Measure(ExternalLearner.Python(script));
            return [new("Python learner, round trip, mean", "ms", milliseconds, "budget", BudgetMs, 1) { LowerIsBetter = true }];
        }
        catch (InputException error)
        {
            throw new RunFailedException(error.Message);
        }
        finally
        {
            folder.Delete(recursive: true);
        }
    }

    private static double Measure(LearnerSource source)
    {
        var layout = new UplinkLayout(4, [2, 2, 2]);
        var channels = new ChannelSet(layout);
        MatrixChannel.Fading(layout, _ => new FadingModel(), seed: 1, frameSeconds: 0.005, bandwidthHz: 0).Fill(0, channels);
        var feedback = new SimulatedFeedback(layout, new() { PilotError = 0.1 }, seed: 1);
        feedback.Measure(0, channels, new(layout));

        using var started = source.Start(Console.Error.WriteLine, CancellationToken.None);
        var learner = started.Source.Create(
            new(layout, feedback.Measurement.Pilots, false, Console.Error.WriteLine, CancellationToken.None));
        learner.Update(feedback.Measurement);
        var clock = Stopwatch.StartNew();
        for (var update = 0; update < Updates; update++)
        {
            learner.Update(feedback.Measurement);
        }

        return clock.Elapsed.TotalMilliseconds / Updates;
    }
}
