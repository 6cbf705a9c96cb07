using Testbed.Dsp;
using Testbed.Mimo;
using Testbed.Mimo.Algebra;
using Testbed.Mimo.Rates;
using Testbed.Mimo.Results;

namespace Testbed.Control.Scoring;

/// <summary>
/// What the error of a channel estimate does to the rates scored on it. The error passes for signal, so it raises them.
/// Adding as much error again raises them about as much again, which measures the effect.
/// </summary>
internal sealed class EstimationEffect(UplinkLayout layout)
{
    private const double Tolerance = 1e-4;
    private const int ScatterDraws = 3;

    // The bias changes slowly, so after the first frames only some are tried.
    private const int EagerFrames = 16;
    private const int FramesPerTry = 4;
    private const int MemoryTries = 32;
    private readonly SeededRandom random = new(0, "estimation error");
    private readonly ChannelSet noisier = new(layout);
    private readonly RateCalculator rates = new(layout);
    private readonly CapacitySolver solver = new(layout);
    private long frames;
    private int tries;

    /// <summary>
    /// The mean bias over the recent frames. The error is the same in every direction, so it raises any covariances'
    /// rate alike.
    /// </summary>
    public Score Bias { get; private set; }

    /// <summary>Takes in a frame's estimate, with the variance of each user's entries and the score on it.</summary>
    public void Observe(ChannelSet channels, ReadOnlySpan<double> errors, Score score)
    {
        frames++;
        if (frames > EagerFrames && frames % FramesPerTry != 0)
        {
            return;
        }

        var (plus, minus) = Disturb(channels, errors);
        var rise = ((plus + minus) / 2) - (score with { Rate = score.UniformRate });
        tries = Math.Min(tries + 1, MemoryTries);
        Bias += (rise - Bias) / tries;
    }

    /// <summary>The root-mean-square error of the gain that is available on an estimate, its bias included.</summary>
    public double GainError(ChannelSet channels, ReadOnlySpan<double> errors, Score score)
    {
        var squares = 0.0;
        for (var draw = 0; draw < ScatterDraws; draw++)
        {
            var (plus, minus) = Disturb(channels, errors);
            squares += Math.Pow(plus.AvailableGain - score.AvailableGain, 2) + Math.Pow(minus.AvailableGain - score.AvailableGain, 2);
        }

        return Math.Sqrt(squares / (2 * ScatterDraws));
    }

    /// <summary>The benchmarks with one draw of the error added, and with it taken away. In their mean, all but the bias cancels.</summary>
    private (Score Plus, Score Minus) Disturb(ChannelSet channels, ReadOnlySpan<double> errors)
    {
        noisier.CopyFrom(channels);
        for (var tone = 0; tone < layout.Tones.Count; tone++)
        {
            for (var user = 0; user < layout.Users; user++)
            {
                AddNoise(noisier.Of(user, tone), Math.Sqrt(errors[user]));
            }
        }

        var plus = Benchmarks();
        for (var tone = 0; tone < layout.Tones.Count; tone++)
        {
            noisier[tone].View.Combine(-1, channels[tone], 2);
        }

        return (plus, Benchmarks());
    }

    private void AddNoise(MatrixView block, double deviation)
    {
        for (var row = 0; row < block.Rows; row++)
        {
            for (var column = 0; column < block.Columns; column++)
            {
                block[row, column] += deviation * random.NextComplexGaussian();
            }
        }
    }

    private Score Benchmarks()
    {
        var uniform = rates.UniformRate(noisier);
        return new(uniform, uniform, solver.Solve(noisier, Tolerance).Rate);
    }
}
