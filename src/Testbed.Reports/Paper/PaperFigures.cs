using System.Globalization;
using Testbed.Dsp;
using Testbed.Mimo;
using Testbed.Mimo.Fading;
using Testbed.Mimo.Learning;
using Testbed.Mimo.Rates;
using Testbed.Mimo.Results;
using Testbed.Mimo.Simulation;

namespace Testbed.Reports.Paper;

/// <summary>The experiments behind Figures 1 to 3 of Mertikopoulos and Moustakas (arXiv 1502.01653).</summary>
/// <param name="seeds">Independent channels behind each mean.</param>
/// <param name="firstSeed">The first one's seed; the others follow it.</param>
/// <param name="snrDb">Each user's power over the noise, which the paper does not state.</param>
/// <param name="interrupt">Stops the work.</param>
internal sealed class PaperFigures(int seeds, long firstSeed, double snrDb, CancellationToken interrupt)
{
    private const int Iterations = 100;
    private const int StaticAntennas = 24;
    private const double CarrierHz = 2e9;
    private const double FrameSeconds = 0.005;
    private const double CapacityTolerance = 1e-6;

    /// <summary>All six panels, each computed as it is asked for.</summary>
    public IEnumerable<Panel> Panels()
    {
        yield return Convergence("1a", 20);
        yield return Convergence("1b", 50);
        yield return Robustness("2a", 0.1);
        yield return Robustness("2b", 0.5);
        yield return Tracking("3a", "EPA", DelayProfile.Epa, 5);
        yield return Tracking("3b", "EVA", DelayProfile.Eva, 15);
    }

    /// <summary>
    /// The paper states no constant step. 2/tr(QV) at uniform power, averaged over users, is about the largest stable one.
    /// </summary>
    private static string ConstantStep(MatrixChannel channel)
    {
        var layout = channel.Layout;
        var channels = new ChannelSet(layout);
        var uniform = new CovarianceProfile(layout);
        var gradients = new UserMatrices(layout);
        channel.Fill(0, channels);
        new RateCalculator(layout).SumRate(channels, uniform, gradients);
        var meanTrace = Enumerable.Range(0, layout.Users).Average(user => gradients.Dot(user, uniform.Matrices));
        return (2 / meanTrace).ToString(CultureInfo.InvariantCulture);
    }

    /// <summary>Uniform rate and capacity of each frame.</summary>
    private static Score[] Benchmarks(MatrixChannel channel)
    {
        var channels = new ChannelSet(channel.Layout);
        var calculator = new RateCalculator(channel.Layout);
        var solver = new CapacitySolver(channel.Layout);
        var scores = new Score[Iterations + 1];
        for (var frame = 0; frame < scores.Length; frame++)
        {
            channel.Fill(frame, channels);
            var isNew = frame == 0 || channel.Varies;
            scores[frame] = isNew ? new(0, calculator.UniformRate(channels), solver.Solve(channels, CapacityTolerance).Rate) : scores[0];
        }

        return scores;
    }

    private Panel Convergence(string number, int users) => new(
        $"figure{number}",
        $"Figure {number}: exact feedback, {users} users",
        $"{StaticAntennas} receive antennas, 2 to 8 per user, {snrDb} dB",
        OverSeeds(seed => Compare(StaticChannel(users, seed), new(), seed, withConstantStep: true)),
        [(1, 1), (10, 10), (users, users), (81, 100)])
    {
        ShowsGap = true,
    };

    private Panel Robustness(string number, double error)
    {
        // The precision estimate of S vectors has a relative error of about √(N/(S − N)).
        var feedback = new FeedbackOptions { Samples = (int)Math.Round(StaticAntennas * (1 + (1 / (error * error)))), PilotError = error };
        return new(
            $"figure{number}",
            $"Figure {number}: {100 * error:F0}% measurement error, 20 users",
            $"{feedback.Samples} samples, {feedback.Pilots} pilots, {snrDb} dB",
            OverSeeds(seed => Compare(StaticChannel(20, seed), feedback, seed, withConstantStep: false)),
            [(10, 10), (81, 100)])
        {
            ShowsGap = true,
        };
    }

    private Panel Tracking(string number, string name, DelayProfile profile, double speedMps)
    {
        var model = new FadingModel { Profile = profile, DopplerHz = FadingModel.Doppler(speedMps, CarrierHz) };
        var runs = OverSeeds(seed =>
        {
            var channel = Draw(new(8, [.. Enumerable.Repeat(2, 10)]), model, seed);
            var benchmarks = Benchmarks(channel);
            var constant = new LearnerOptions { Step = ConstantStep(channel) };
            return
            [
                Run("MXL, same frame", channel, benchmarks, constant, new(), sameFrame: true),
                Run("MXL, causal", channel, benchmarks, constant, new()),
                Run("mxl-track, causal", channel, benchmarks, new() { Algorithm = "mxl-track" }, new()),
            ];
        });
        var conditions = $"One {name} subcarrier, 2 GHz, 8 × (10 × 2) antennas, {snrDb} dB";
        return new($"figure{number}", $"Figure {number}: tracking at {speedMps} m/s", conditions, runs, [(21, 100)])
        {
            X = new("Time", "ms"),
            XStep = 1000 * FrameSeconds,
        };
    }

    private Trace[] Compare(MatrixChannel channel, FeedbackOptions feedback, long seed, bool withConstantStep)
    {
        var benchmarks = Benchmarks(channel);
        var mxl = new LearnerOptions { Seed = seed };
        Trace[] traces =
        [
            Run("MXL", channel, benchmarks, mxl, feedback),
            Run("Iterative water-filling", channel, benchmarks, mxl with { Algorithm = "iwf" }, feedback),
            Run("Simultaneous water-filling", channel, benchmarks, mxl with { Algorithm = "swf" }, feedback),
        ];
        return withConstantStep
            ? [.. traces, Run("MXL, constant step", channel, benchmarks, mxl with { Step = ConstantStep(channel) }, feedback)]
            : traces;
    }

    /// <summary>Same-frame scoring rates the covariances on the channel they were just fitted to, which no transmitter can do.</summary>
    private Trace Run(
        string label, MatrixChannel channel, Score[] benchmarks, LearnerOptions learner, FeedbackOptions feedback, bool sameFrame = false)
    {
        var loop = new MatrixLoop(channel, learner, feedback);
        return new(label, [.. benchmarks.Select(benchmark =>
        {
            interrupt.ThrowIfCancellationRequested();
            var causal = loop.Step();
            return benchmark with { Rate = sameFrame ? loop.LatestRate : causal };
        })]);
    }

    private MatrixChannel StaticChannel(int users, long seed)
    {
        var random = new SeededRandom(seed, "antennas");
        return Draw(new(StaticAntennas, [.. Enumerable.Range(0, users).Select(_ => 2 + random.Next(7))]), new(), seed);
    }

    private MatrixChannel Draw(UplinkLayout layout, FadingModel model, long seed) =>
        MatrixChannel.Fading(layout, _ => model, seed, FrameSeconds, 0).WithPowersDb([.. Enumerable.Repeat(snrDb, layout.Users)]);

    private Trace[][] OverSeeds(Func<long, Trace[]> run) =>
        [.. Enumerable.Range(0, seeds).AsParallel().AsOrdered().WithCancellation(interrupt).Select(index => run(firstSeed + index))];
}
