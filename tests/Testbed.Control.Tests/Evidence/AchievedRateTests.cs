using System.Numerics;
using MathNet.Numerics.LinearAlgebra;
using Testbed.Air.Achieved;
using Testbed.Air.Frames;
using Testbed.Air.Receiver;
using Testbed.Dsp;

namespace Testbed.Control.Tests.Evidence;

/// <summary>Frames made here from y = G·s + e, against log det(I + G·G†) by MathNet.</summary>
[Trait("Kind", "Kernel")]
public sealed class AchievedRateTests
{
    private const int Frames = 40;
    private readonly SeededRandom random = new(1, "achieved");
    private bool hasConstantPower;

    [Theory]
    [InlineData(4, new[] { 2, 2, 2 }, -15, 1)]
    [InlineData(4, new[] { 2, 2, 2 }, 30, 1)]
    [InlineData(1, new[] { 1 }, 0, 1)]
    [InlineData(6, new[] { 1, 3 }, 50, 1)]
    [InlineData(12, new[] { 4, 4, 4, 4, 3 }, 0, 3)]
    public void Each_users_share_is_its_rate_under_successive_cancellation(int antennas, int[] users, double snrDb, int subbands)
    {
        var plan = new FramePlan(new() { Subbands = subbands }, 1e6, antennas, users);
        var gains = Draw(plan, snrDb);

        var (shares, error) = Measure(plan, gains, (_, _, _) => 0);

        double RateFrom(int user) => user == users.Length ? 0 : Rate(gains.SubMatrix(0, antennas, plan.FirstColumn(user), users[user..].Sum()));
        Assert.All(shares.Index(), share => Assert.Equal(RateFrom(share.Index) - RateFrom(share.Index + 1), share.Item, tolerance: 4 * error));
        Assert.Equal(RateFrom(0), shares.Sum(), tolerance: 4 * error);
    }

    [Theory]
    [InlineData(0.02, 0, 0)]
    [InlineData(0, 2e-4, 0)]
    [InlineData(0.005, 0, 0.05)]
    public void A_users_turning_phase_and_drifting_delay_are_followed(double radiansPerSymbol, double driftPerSubcarrier, double jitter)
    {
        var plan = new FramePlan(new(), 1e6, 4, [2, 2, 2]);
        var gains = Draw(plan, snrDb: 30);
        double[] jitters = [.. Enumerable.Range(0, plan.Users * plan.DataSymbols).Select(_ => jitter * random.NextGaussian())];
        double Phase(int user, int symbol, int frequency) =>
            ((user - 0.7) * symbol * (radiansPerSymbol + (driftPerSubcarrier * frequency))) + jitters[(user * plan.DataSymbols) + symbol];

        var (shares, error) = Measure(plan, gains, Phase);

        Assert.Equal(Rate(gains), shares.Sum(), tolerance: 4 * error);
    }

    [Theory]
    [InlineData(new[] { 2, 2 }, 30)]
    [InlineData(new[] { 2, 2, 2 }, 30)]
    [InlineData(new[] { 1, 1, 1 }, 0)]
    public void Symbols_of_constant_power_give_the_same_rate_as_Gaussian_ones(int[] users, double snrDb)
    {
        var plan = new FramePlan(new() { DataSymbols = 32 }, 1e6, 4, users);
        var gains = Draw(plan, snrDb);
        hasConstantPower = true;

        var (shares, error) = Measure(plan, gains, (_, _, _) => 0);

        Assert.Equal(Rate(gains), shares.Sum(), tolerance: 3 * error);
    }

    [Fact]
    public void Symbols_and_subcarriers_that_were_hit_are_left_out_without_bias()
    {
        var plan = new FramePlan(new(), 1e6, 4, [2, 2, 2]);
        var gains = Draw(plan, snrDb: 0);
        void Hit(ReceivedFrame frame)
        {
            frame.SymbolHit.AsSpan(5, 19).Fill(true);
            frame.SubcarrierHit.AsSpan(10, 3).Fill(true);
            frame.Data[0].Slice(5 * plan.ActiveSubcarriers, 19 * plan.ActiveSubcarriers).Fill(new(1000, 0));
        }

        var (shares, error) = Measure(plan, gains, (_, _, _) => 0, Hit);

        Assert.Equal(Rate(gains), shares.Sum(), tolerance: 4 * error);
    }

    [Fact]
    public void What_is_not_the_users_signal_counts_as_noise()
    {
        var plan = new FramePlan(new(), 1e6, 2, [2]);
        var gains = Draw(plan, snrDb: 20);
        void AddNoise(ReceivedFrame frame)
        {
            foreach (ref var sample in frame.Data.All)
            {
                sample += (Iq)(3 * random.NextComplexGaussian());
            }
        }

        var (shares, error) = Measure(plan, gains, (_, _, _) => 0, AddNoise);

        Assert.Equal(Rate(gains / Math.Sqrt(10)), shares.Sum(), tolerance: 4 * error);
    }

    private static double Rate(Matrix<Complex> gains) =>
        Math.Log2((Matrix<Complex>.Build.DenseIdentity(gains.RowCount) + (gains * gains.ConjugateTranspose())).Determinant().Real);

    private Matrix<Complex> Draw(FramePlan plan, double snrDb) =>
        Matrix<Complex>.Build.Dense(plan.ReceiveAntennas, plan.TransmitAntennas, (_, _) => Decibels.ToAmplitude(snrDb) * random.NextComplexGaussian());

    /// <summary>The users' mean shares, and the standard error of their sum.</summary>
    private (double[] Shares, double Error) Measure(FramePlan plan, Matrix<Complex> gains, Func<int, int, int, double> phase, Action<ReceivedFrame>? spoil = null)
    {
        var frame = new ReceivedFrame(plan, new(plan, 1));
        var codewords = new IqBuffer(plan.TransmitAntennas, frame.Data.Length);
        var estimator = new AchievedRate(plan);
        var all = new double[Frames][];
        for (var number = 0; number < Frames; number++)
        {
            random.FillGaussian(codewords.All);
            foreach (ref var symbol in hasConstantPower ? codewords.All : [])
            {
                symbol = Iq.FromTurns(random.NextDouble());
            }

            random.FillGaussian(frame.Data.All);
            AddSignal(frame, codewords, gains, phase);
            spoil?.Invoke(frame);
            all[number] = new double[plan.Users];
            Assert.True(estimator.TryMeasure(frame, codewords, [.. Enumerable.Repeat(true, plan.Users)], all[number]));
        }

        var mean = all.Average(shares => shares.Sum());
        var error = Math.Sqrt(all.Average(shares => Math.Pow(shares.Sum() - mean, 2)) / Frames);
        Assert.InRange(error, 0, 0.04);
        return ([.. Enumerable.Range(0, plan.Users).Select(user => all.Average(shares => shares[user]))], error);
    }

    private static void AddSignal(ReceivedFrame frame, IqBuffer codewords, Matrix<Complex> gains, Func<int, int, int, double> phase)
    {
        var plan = frame.Plan;
        var turned = new Iq[frame.Data.Length];
        for (var user = 0; user < plan.Users; user++)
        {
            for (var column = plan.FirstColumn(user); column < plan.FirstColumn(user + 1); column++)
            {
                for (var sample = 0; sample < turned.Length; sample++)
                {
                    var (symbol, subcarrier) = Math.DivRem(sample, plan.ActiveSubcarriers);
                    var frequency = plan.Frequency(subcarrier);
                    var delayTurns = -frequency * frame.DelaySamples(user) / plan.FftSize;
                    turned[sample] = codewords[column][sample] * Iq.FromTurns(delayTurns + (phase(user, symbol, frequency) / Math.Tau));
                }

                for (var antenna = 0; antenna < plan.ReceiveAntennas; antenna++)
                {
                    IqMath.AddScaled(turned, (Iq)gains[antenna, column], frame.Data[antenna]);
                }
            }
        }
    }
}
