using CsCheck;
using Testbed.Dsp;
using Testbed.Mimo.Algebra;
using Testbed.Mimo.Estimation;
using Testbed.Mimo.Learning;
using Testbed.Mimo.Rates;
using Testbed.Mimo.Simulation;

namespace Testbed.Mimo.Tests.Learning;

/// <summary>What every learner promises, whatever it is fed.</summary>
public class LearnerContractTests
{
    private static readonly UplinkLayout Layout = new(3, [2, 1, 3], MatrixChannel.EvenTones(4, 2));

    public static TheoryData<string> Algorithms => [.. Learners.Names];

    [Theory]
    [MemberData(nameof(Algorithms))]
    public void Covariances_stay_feasible_on_degenerate_channels_at_any_power_step_and_noise(string algorithm)
    {
        var scenes = Gen.Select(
            Gen.Int[1, 6],
            Gen.Select(Gen.Int[1, 4], Gen.Int[0, 4], Gen.OneOfConst(-60.0, 0, 60)).Array[1, 4],
            Gen.OneOfConst((1, 1), (2, 2), (3, 2)),
            Gen.OneOfConst("auto", "auto", "1e9", "2/n", "horizon", "cut:1000"),
            Gen.OneOfConst(new FeedbackOptions(), new FeedbackOptions { Samples = 8, PilotError = 2, Pilots = 2, Lead = 3 }));

        // One stream drives every draw, so each run of the test sees the same scenes.
        var stream = new PCG(1, 1);
        for (var seed = 0; seed < 150; seed++)
        {
            var (receive, users, (tones, subbands), step, feedback) = scenes.Generate(stream, null, out _);
            var channel = OfRanks(new(receive, [.. users.Select(user => user.Item1)], MatrixChannel.EvenTones(tones, subbands)), [.. users.Select(user => user.Item2)], seed);
            var result = Solver.Run(channel.WithPowersDb([.. users.Select(user => user.Item3)]), new() { Learner = new() { Algorithm = algorithm, Step = step }, Feedback = feedback, Iterations = 25 });

            AssertFeasible(result.Covariances);
            Assert.InRange(result.Score.Rate, -1e-9, result.Score.Capacity + 1e-5);
            Assert.InRange(result.CapacityTolerance, 0, 1e-5);
        }
    }

    [Theory]
    [InlineData("mxl", "auto")]
    [InlineData("mxl", "1")]
    [InlineData("mxl-eig", "1")]
    public void A_million_iterations_leave_the_covariances_feasible_and_optimal(string algorithm, string step)
    {
        var layout = new UplinkLayout(2, [2]);
        var channels = Oracle.Rayleigh(layout, -5, 1);
        var (measurement, feedback) = (new Measurement(layout, 1), new ExactFeedback(layout));
        var learner = Learners.Create(new() { Algorithm = algorithm, Step = step }, layout);
        for (measurement.Frame = 0; measurement.Frame < 1_000_000; measurement.Frame++)
        {
            feedback.Fill(measurement, channels, learner.Covariances);
            learner.Update(measurement);
        }

        AssertFeasible(learner.Covariances);
        Assert.InRange(new RateCalculator(layout).DualityGap(channels, learner.Covariances), 0, 1e-9);
    }

    [Theory]
    [MemberData(nameof(Algorithms))]
    public void An_update_allocates_nothing(string algorithm)
    {
        var loop = new MatrixLoop(Scenes.Static(Oracle.Rayleigh(Layout, 0, 1)), new() { Algorithm = algorithm }, new() { Samples = 32, PilotError = 0.3, Lead = 2 });
        long Run()
        {
            var before = GC.GetAllocatedBytesForCurrentThread();
            for (var frame = 0; frame < 30; frame++)
            {
                loop.Step(dropped: frame % 7 == 3);
            }

            return GC.GetAllocatedBytesForCurrentThread() - before;
        }

        Run();
        Assert.Equal(0, Run());
    }

    [Theory]
    [MemberData(nameof(Algorithms))]
    public void Units_and_coloured_noise_change_nothing(string algorithm)
    {
        var channels = Oracle.Rayleigh(Layout, 0, 1);
        var mixing = new SeededRandom(1, "mixing").Gaussian(3, 3) * 1e-4;
        var plain = Learn(algorithm, channels, _ => { });
        var mixed = Learn(algorithm, channels, measurement =>
        {
            for (var tone = 0; tone < Layout.Tones.Count; tone++)
            {
                measurement.Channel(tone, 0).CopyFrom((mixing * channels[tone].ToMathNet()).ToOurs());
                measurement.Noise(tone).CopyFrom(mixing.ConjugateTransposeAndMultiply(mixing).ToOurs());
                measurement.Precision(tone).CopyFrom((mixing * Oracle.Received(channels, tone, measurement.Carried) * mixing.ConjugateTranspose()).Inverse().ToOurs());
            }
        });

        Oracle.AssertClose(plain[2, 1].ToMathNet(), mixed[2, 1], 1e-4);
    }

    [Theory]
    [MemberData(nameof(Algorithms))]
    public void An_absent_user_keeps_its_covariances(string algorithm)
    {
        var kept = new CovarianceProfile(Layout);
        var final = Learn(algorithm, Oracle.Rayleigh(Layout, 0, 1), measurement =>
        {
            if (measurement.Frame == 6)
            {
                kept.CopyFrom(measurement.Carried);
                measurement.Present[0] = false;
            }

            for (var tone = 0; tone < Layout.Tones.Count && !measurement.Present[0]; tone++)
            {
                Layout.Columns(measurement.Channel(tone, 0), 0).Scale(0);
            }
        });

        Oracle.AssertClose(kept[0, 1].ToMathNet(), final[0, 1], 0);
        AssertFeasible(final);
    }

    [Theory]
    [MemberData(nameof(Algorithms))]
    public void A_frame_that_is_not_a_number_does_no_lasting_harm(string algorithm)
    {
        var channels = Oracle.Rayleigh(Layout, 0, 1);
        var final = Learn(algorithm, channels, measurement => measurement.Channel(0, 0)[0, 0] *= measurement.Frame == 2 ? double.NaN : 1);

        AssertFeasible(final);
        Assert.Equal(Oracle.Rate(channels, Learn(algorithm, channels, _ => { })), Oracle.Rate(channels, final), 0.05);
    }

    private static CovarianceProfile Learn(string algorithm, ChannelSet channels, Action<Measurement> alter)
    {
        var (learner, measurement, feedback) = (Learners.Create(new() { Algorithm = algorithm }, Layout), new Measurement(Layout, 1), new ExactFeedback(Layout));
        for (; measurement.Frame < 20; measurement.Frame++)
        {
            feedback.Fill(measurement, channels, learner.Covariances);
            alter(measurement);
            measurement.Refresh();
            learner.Update(measurement);
        }

        return learner.Covariances;
    }

    /// <summary>Each user's channel has at most the given rank; 0 is a dead link.</summary>
    private static MatrixChannel OfRanks(UplinkLayout layout, int[] ranks, int seed)
    {
        var (random, channels) = (new SeededRandom(seed, "ranks"), new ChannelSet(layout));
        for (var tone = 0; tone < layout.Tones.Count; tone++)
        {
            foreach (var (user, rank) in ranks.Index().Where(entry => entry.Item > 0))
            {
                layout.Columns(channels[tone], user).Set((random.Gaussian(layout.ReceiveAntennas, rank) * random.Gaussian(rank, layout.UserAntennas[user])).ToOurs());
            }
        }

        return Scenes.Static(channels);
    }

    private static void AssertFeasible(CovarianceProfile q)
    {
        for (var user = 0; user < q.Layout.Users; user++)
        {
            var subbands = Enumerable.Range(0, q.Layout.Subbands).Select(b => q[user, b].ToMathNet()).ToArray();
            Assert.Equal(1, subbands.Sum(matrix => matrix.Trace().Real), 1e-12);
            Assert.All(subbands, matrix => Assert.Equal(0, (matrix - matrix.ConjugateTranspose()).FrobeniusNorm()));

            // Cholesky throws unless every eigenvalue is above −1e-12.
            Assert.All(subbands, matrix => (matrix + (1e-12 * Oracle.Identity(matrix.RowCount))).Cholesky());
        }
    }
}
