using Testbed.Benchmarks.Harness;
using Testbed.Mimo;
using Testbed.Mimo.Fading;
using Testbed.Mimo.Learning;
using Testbed.Mimo.Rates;
using Testbed.Mimo.Simulation;

namespace Testbed.Benchmarks.Rows;

/// <summary>One update of mxl-track with a tone for every subcarrier, against the frame that it must fit.</summary>
internal sealed class Tracking : IBenchmark
{
    public string Name => "tracking";

    public int Order => 35;

    public IEnumerable<Row> Run()
    {
        var layout = new UplinkLayout(8, [.. Enumerable.Repeat(2, 10)], MatrixChannel.EvenTones(52, 4));
        var channels = new ChannelSet(layout);
        MatrixChannel.Fading(layout, _ => new() { Profile = DelayProfile.Epa }, 1, 0.005, 6.24e6).Fill(0, channels);
        var (learner, feedback) = (Learners.Create(new() { Algorithm = "mxl-track" }, layout), new SimulatedFeedback(layout, new() { PilotError = 0.2, Lead = 2 }, 1));
        feedback.Measure(0, channels, learner.Covariances);

        // Uneven holes change the spacing of the estimates in every frame, which is the predictor's costliest case.
        var updates = 0;
        var seconds = Timing.BestSeconds(() =>
        {
            feedback.Measurement.Frame += 1 + (updates++ % 3);
            learner.Update(feedback.Measurement);
        });
        yield return new("mxl-track update, N = 8, 10 users, 52 tones", "ms", seconds * 1e3, "the 5 ms frame", 5, 2) { LowerIsBetter = true };
    }
}
