using System.Numerics;
using Testbed.Mimo;
using Testbed.Mimo.Learning;

namespace Testbed.Control.Tests.Loop;

public sealed class TrialTests
{
    private static readonly string[] ThreeAntennas = ["user.count=1", "user.antennas=3", "frames=10"];

    public static TheoryData<string, double[], double> Infeasible => new()
    {
        { "negative eigenvalue", [0.6, 0.6, -0.2], 0 },
        { "total power is 1.5", [0.5, 0.5, 0.5], 0 },
        { "NaN", [double.NaN, 0, 0], 0 },
        { "not Hermitian", [0.4, 0.4, 0.2], 0.1 },
    };

    [Theory]
    [MemberData(nameof(Infeasible))]
    public void An_infeasible_first_answer_is_refused_before_any_frame(string problem, double[] diagonal, double aboveDiagonal)
    {
        ILearner Create(UplinkLayout layout)
        {
            var learner = new Scripted(layout, (_, _) => { });
            Set(learner.Covariances, diagonal, aboveDiagonal);
            return learner;
        }

        using var run = Emulated.With(options => options with { Learner = Create }, ThreeAntennas);

        Assert.Contains(problem, run.Result.Error, StringComparison.Ordinal);
        Assert.Empty(run.Column("frame"));
    }

    [Theory]
    [MemberData(nameof(Infeasible))]
    public void An_infeasible_later_answer_is_never_sent_or_reported(string problem, double[] diagonal, double aboveDiagonal)
    {
        void Spoil(Measurement measurement, CovarianceProfile q)
        {
            if (measurement.Frame == 4)
            {
                Set(q, diagonal, aboveDiagonal);
            }
        }

        using var run = Emulated.With(options => options with { Learner = layout => new Scripted(layout, Spoil) }, ThreeAntennas);

        Assert.Contains(problem, run.Result.Error, StringComparison.Ordinal);
        Assert.Equal(run.Numbers("uniform_rate"), run.Numbers("rate"));
        Assert.Equal(1.0 / 3, run.Result.ToSummary().Users[0].Covariance[0].Re[0][0], tolerance: 1e-12);
    }

    [Fact]
    public void A_beam_rounded_to_single_precision_passes()
    {
        Complex[] beam = [new(0.6, 0), new(0, 0.48), new(0.64, 0)];
        void Steer(Measurement _, CovarianceProfile q)
        {
            for (var at = 0; at < 9; at++)
            {
                var entry = beam[at / 3] * Complex.Conjugate(beam[at % 3]);
                q[0, 0][at / 3, at % 3] = new((float)entry.Real, (float)entry.Imaginary);
            }
        }

        using var run = Emulated.With(options => options with { Learner = layout => new Scripted(layout, Steer) }, ThreeAntennas);

        Assert.Equal(RunStatus.Completed, run.Result.Status);
    }

    [Fact]
    public void A_learner_that_overwrites_its_measurement_changes_nothing_else()
    {
        ILearner Vandal(UplinkLayout layout)
        {
            var mxl = Learners.Create(new() { Seed = 1 }, layout);
            return new Scripted(layout, (measurement, q) =>
            {
                mxl.Update(measurement);
                q.CopyFrom(mxl.Covariances);
                measurement.Noise(0).Clear();
                measurement.MeanChannel(0).Clear();
                measurement.Channel(0, 0).Clear();
                measurement.Present[0] = false;
            });
        }

        using var plain = Emulated.With(options => options with { Truth = null }, "frames=30");
        using var vandalised = Emulated.With(options => options with { Truth = null, Learner = Vandal }, "frames=30");

        Assert.Equal(File.ReadAllText(plain.Path("frames.csv")), File.ReadAllText(vandalised.Path("frames.csv")));
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void A_learner_is_disposed_once_however_the_run_ends(bool throws)
    {
        Scripted? learner = null;
        void Update(Measurement measurement, CovarianceProfile _) => Assert.False(throws && measurement.Frame == 3);

        using var run = Emulated.With(options => options with { Learner = layout => learner = new(layout, Update) }, "frames=10");

        Assert.Equal(throws ? RunStatus.Failed : RunStatus.Completed, run.Result.Status);
        Assert.Equal(1, learner!.Disposals);
    }

    private static void Set(CovarianceProfile q, double[] diagonal, double aboveDiagonal)
    {
        for (var antenna = 0; antenna < diagonal.Length; antenna++)
        {
            q[0, 0][antenna, antenna] = diagonal[antenna];
        }

        q[0, 0][0, 1] = aboveDiagonal;
    }
}
