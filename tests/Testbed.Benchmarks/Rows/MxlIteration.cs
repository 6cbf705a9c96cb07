using System.Globalization;
using System.Numerics;
using Testbed.Benchmarks.Harness;
using Testbed.Mimo;
using Testbed.Mimo.Estimation;
using Testbed.Mimo.Learning;
using Testbed.Mimo.Rates;
using Testbed.Mimo.Simulation;

namespace Testbed.Benchmarks.Rows;

/// <summary>One exact MXL iteration: W, its inverse, every gradient, and every matrix exponential.</summary>
internal sealed class MxlIteration : IBenchmark
{
    private const int ComparedIterations = 20;
    private const double Step = 0.5;

    public string Name => "mxl";

    public int Order => 30;

    public static (Action Work, ChannelSet Channels, ILearner Learner) Prepare(int receive, int[] antennas)
    {
        var layout = new UplinkLayout(receive, antennas);
        var (channels, measurement, feedback) = (new ChannelSet(layout), new Measurement(layout, 1), new ExactFeedback(layout));
        var learner = Learners.Create(new() { Step = Step.ToString(CultureInfo.InvariantCulture) }, layout);
        MatrixChannel.Fading(layout, _ => new(), 1, 0, 0).Fill(0, channels);
        return (Work, channels, learner);

        void Work()
        {
            feedback.Fill(measurement, channels, learner.Covariances);
            learner.Update(measurement);
        }
    }

    public IEnumerable<Row> Run() => [Compare(8, [.. Enumerable.Repeat(2, 10)]), Compare(24, TwoToEight(20)), Compare(24, TwoToEight(50))];

    private static int[] TwoToEight(int users) => [.. Enumerable.Range(0, users).Select(user => 8 - (user % 7))];

    private static Row Compare(int receive, int[] antennas)
    {
        var (work, channels, learner) = Prepare(receive, antennas);
        for (var i = 0; i < ComparedIterations; i++)
        {
            work();
        }

        var early = new CovarianceProfile(channels.Layout);
        early.CopyFrom(learner.Covariances);
        var (seconds, peer) = Peer.Race(work, "mxl", Peer.Bytes<Complex>([.. Peer.Entries(channels[0])]), [receive, ComparedIterations, Step, .. antennas], [null, null, null]);
        return new($"MXL iteration, N = {receive}, {antennas.Length} users", "µs", seconds * 1e6, peer.Name, peer.Seconds * 1e6, 1)
        {
            LowerIsBetter = true,
            Difference = peer.DifferenceFrom(antennas.Select((_, user) => early[user, 0])),
            Tolerance = 1e-10,
        };
    }
}
