using Testbed.Air.Frames;
using Testbed.Air.Interference;
using Testbed.Air.Receiver;
using Testbed.Dsp;
using Testbed.Mimo;
using Testbed.Mimo.Estimation;

namespace Testbed.Control.Tests.Air;

/// <summary>Two antennas with unit noise and no user, so that the prediction is the identity.</summary>
public sealed class CovarianceCheckTests
{
    private static readonly FramePlan Plan = new(new(), 1e6, 2, [1]);
    private readonly SeededRandom random = new(3);
    private readonly IqBuffer spectra = new(2, Plan.DataSymbols * Plan.ActiveSubcarriers);
    private readonly ToneCovariances observed;
    private readonly CovarianceCheck check;

    public CovarianceCheckTests()
    {
        var tones = new ToneMap(Plan, 1);
        var prediction = new DataPrediction(tones.Layout);
        prediction.Set(new Measurement(tones.Layout, 2), new(tones.Layout), change: 0);
        observed = new(Plan, tones, new SubcarrierMask(Plan, tones), PrecisionFactor.Complex);
        check = new(tones.Layout);
        check.Expect(prediction);
    }

    [Fact]
    public void Sampling_alone_gives_no_outlier_however_few_symbols_are_left()
    {
        Assert.All(Enumerable.Range(0, 2000), frame => Assert.False(IsOutlier(1, frame % 10 == 9 ? 2 : Plan.DataSymbols)));
    }

    [Fact]
    public void The_divergence_is_that_of_its_formula()
    {
        Observe(power: 3, Plan.DataSymbols);

        Assert.Equal(3 - Math.Log(3) - 1, check.Judge(observed).Excess, 0.1);
    }

    [Fact]
    public void Nothing_is_an_outlier_before_there_is_a_history()
    {
        Assert.False(IsOutlier(10));
    }

    [Fact]
    public void Outliers_in_most_frames_do_not_excuse_the_next()
    {
        Settle();

        Assert.All(Enumerable.Range(0, 200), frame => Assert.Equal(frame % 4 > 0, IsOutlier(frame % 4 > 0 ? 2 : 1)));
    }

    [Fact]
    public void A_lasting_change_is_accepted_after_eight_frames()
    {
        Settle();

        Assert.Equal(8, Enumerable.Range(0, 50).Count(_ => IsOutlier(2)));
    }

    private void Settle() => Assert.All(Enumerable.Range(0, 5), _ => Assert.False(IsOutlier(1)));

    private bool IsOutlier(double power, int? symbols = null)
    {
        Observe(power, symbols ?? Plan.DataSymbols);
        var verdict = check.Judge(observed);
        check.Record(verdict);
        return verdict.IsOutlier;
    }

    /// <summary>Noise, with the given power on the first antenna.</summary>
    private void Observe(double power, int symbols)
    {
        random.FillGaussian(spectra[0], (float)Math.Sqrt(power));
        random.FillGaussian(spectra[1]);
        observed.Reset();
        observed.Add(spectra, 0, symbols);
        Assert.True(observed.TryFinish());
    }
}
