using Testbed.Dsp;
using Testbed.Mimo;
using Testbed.Mimo.Algebra;
using Testbed.Mimo.Rates;
using Testbed.Mimo.Results;

namespace Testbed.Control.Scoring;

/// <summary>
/// What the error of a channel estimate does to the rates scored on it. The error passes for signal, so it raises them.
/// Adding as much error again, and then again, shows by how much (simulation extrapolation).
/// </summary>
internal sealed class EstimationEffect(UplinkLayout layout)
{
    private const double Tolerance = 1e-4;
    private const int ScatterDraws = 3;
    private const double MaxRiseRatio = 2;

    // The bias changes slowly, so after the first frames only some are tried.
    private const int EagerFrames = 16;
    private const int FramesPerTry = 4;
    private const int MemoryTries = 32;
    private readonly SeededRandom random = new(0, "estimation error");
    private readonly ChannelSet draw = new(layout);
    private readonly ChannelSet noisier = new(layout);
    private readonly RateCalculator rates = new(layout);
    private readonly CapacitySolver solver = new(layout);
    private Score firstRise;
    private Score secondRise;
    private long frames;
    private int tries;

    /// <summary>The mean bias over the recent frames.</summary>
    public Score Bias => new(
        Extrapolate(firstRise.Rate, secondRise.Rate),
        Extrapolate(firstRise.UniformRate, secondRise.UniformRate),
        Extrapolate(firstRise.Capacity, secondRise.Capacity));

    /// <summary>Takes in a frame's estimate, with the variance of each user's entries, and the covariances' score on it.</summary>
    public void Observe(ChannelSet channels, ReadOnlySpan<double> errors, CovarianceProfile q, Score score)
    {
        frames++;
        if (frames > EagerFrames && frames % FramesPerTry != 0)
        {
            return;
        }

        // In the mean of a draw added and taken away, all but the bias cancels.
        Draw(errors);
        var once = (ScoreWithDraw(channels, q, 1) + ScoreWithDraw(channels, q, -1)) / 2;
        var twice = (ScoreWithDraw(channels, q, Math.Sqrt(2)) + ScoreWithDraw(channels, q, -Math.Sqrt(2))) / 2;
        tries = Math.Min(tries + 1, MemoryTries);
        firstRise += (once - score - firstRise) / tries;
        secondRise += (twice - once - secondRise) / tries;
    }

    /// <summary>The root-mean-square error of the gain that is available on an estimate, its bias included.</summary>
    public double GainError(ChannelSet channels, ReadOnlySpan<double> errors, CovarianceProfile q, Score score)
    {
        var squares = 0.0;
        for (var index = 0; index < ScatterDraws; index++)
        {
            Draw(errors);
            squares += Math.Pow(ScoreWithDraw(channels, q, 1).AvailableGain - score.AvailableGain, 2);
            squares += Math.Pow(ScoreWithDraw(channels, q, -1).AvailableGain - score.AvailableGain, 2);
        }

        return Math.Sqrt(squares / (2 * ScatterDraws));
    }

    /// <summary>The rise before the first. Each is smaller than the last by about the same factor, since a rate is a logarithm.</summary>
    private static double Extrapolate(double first, double second) =>
        first > second && second > 0 ? first * Math.Min(first / second, MaxRiseRatio) : first;

    private void Draw(ReadOnlySpan<double> errors)
    {
        for (var tone = 0; tone < layout.Tones.Count; tone++)
        {
            for (var user = 0; user < layout.Users; user++)
            {
                Fill(draw.Of(user, tone), Math.Sqrt(errors[user]));
            }
        }
    }

    private void Fill(MatrixView block, double deviation)
    {
        for (var row = 0; row < block.Rows; row++)
        {
            for (var column = 0; column < block.Columns; column++)
            {
                block[row, column] = deviation * random.NextComplexGaussian();
            }
        }
    }

    private Score ScoreWithDraw(ChannelSet channels, CovarianceProfile q, double factor)
    {
        noisier.CopyFrom(channels);
        for (var tone = 0; tone < layout.Tones.Count; tone++)
        {
            noisier[tone].View.Combine(1, draw[tone], factor);
        }

        return new(rates.SumRate(noisier, q), rates.UniformRate(noisier), solver.Solve(noisier, Tolerance).Rate);
    }
}
