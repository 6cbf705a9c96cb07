using System.Numerics;
using System.Numerics.Tensors;
using Testbed.Mimo.Algebra;

namespace Testbed.Mimo.Learning.Tracking;

/// <summary>
/// Predicts the channel Lead frames ahead without being told the Doppler spread. Every new estimate tests each predictor of the
/// bank, as if asked Lead frames earlier, and each user follows the one that has lately erred least on its own channel.
/// </summary>
internal sealed class ChannelPredictor(UplinkLayout layout)
{
    private const int Taps = PredictorBank.Taps;

    /// <summary>The share of a predictor's record that survives each frame.</summary>
    private const double Memory = 0.95;

    private readonly ChannelHistory history = new(layout);
    private readonly PredictorBank hindsight = new();
    private readonly double[][] losses = [.. layout.UserAntennas.Select(_ => new double[PredictorBank.Count])];
    private readonly ComplexMatrix predicted = new(layout.Tones.Count * layout.ReceiveAntennas, layout.TransmitAntennas);

    /// <summary>One tone of the last prediction. An absent user's columns are zero.</summary>
    public MatrixView this[int tone] => predicted.View.RowBlock(tone * layout.ReceiveAntennas, layout.ReceiveAntennas);

    public void Update(Measurement measurement)
    {
        history.Add(measurement);
        var lead = Math.Clamp(measurement.Lead, 1, PredictorBank.LongestGap);
        var first = 1;
        while (history.Lag(first) < lead && first < Math.Min(history.Count - 1, ChannelHistory.Depth - Taps))
        {
            first++;
        }

        var testedLags = Lags(first, 0, stackalloc int[Taps]);
        hindsight.SetLags(testedLags);
        var lags = Lags(0, lead, stackalloc int[Taps]);
        Span<double> weights = stackalloc double[lags.Length];
        predicted.Clear();
        for (var user = 0; user < layout.Users; user++)
        {
            if (measurement.Present[user])
            {
                var phasesAreUnknown = measurement.PilotLeads is not null;
                if (phasesAreUnknown)
                {
                    PhaseSmoother.Smooth(history, user, Best(user), lags);
                }

                Test(user, first, testedLags.Length, phasesAreUnknown);
                PredictorBank.Solve(Best(user), lags, measurement.PilotLeads?[user] ?? 0, weights);
                for (var age = 0; age < weights.Length; age++)
                {
                    history.AddTo(predicted, user, age, weights[age]);
                }
            }
        }
    }

    private int Best(int user) => TensorPrimitives.IndexOfMin<double>(losses[user]);

    /// <summary>How far the estimates from one age on lie before the frame that is so many after the newest.</summary>
    private Span<int> Lags(int firstAge, int lead, Span<int> room)
    {
        var lags = room[..Math.Min(Taps, history.Count - firstAge)];
        for (var i = 0; i < lags.Length; i++)
        {
            lags[i] = history.Lag(firstAge + i) + lead;
        }

        return lags;
    }

    /// <summary>Adds log ‖Ĥ − Σ w_i Ĥ_i‖² to each record. The inner products give it without forming any prediction.</summary>
    private void Test(int user, int firstAge, int taps, bool atBestPhase)
    {
        var power = history.Product(user, 0, 0).Real;
        if (taps == 0 || !(power > 0))
        {
            return;
        }

        Span<Complex> cross = stackalloc Complex[taps];
        Span<double> gram = stackalloc double[taps * taps];
        for (var i = 0; i < taps; i++)
        {
            cross[i] = history.Product(user, 0, firstAge + i) / power;
            for (var j = 0; j <= i; j++)
            {
                gram[(i * taps) + j] = history.Product(user, firstAge + i, firstAge + j).Real / power * (i == j ? 1 : 2);
            }
        }

        var record = losses[user];
        for (var predictor = 0; predictor < record.Length; predictor++)
        {
            var weights = hindsight[predictor];
            var error = 1.0;
            var match = Complex.Zero;
            for (var i = 0; i < weights.Length; i++)
            {
                match += weights[i] * cross[i];
                var row = 0.0;
                for (var j = 0; j <= i; j++)
                {
                    row += gram[(i * taps) + j] * weights[j];
                }

                error += row * weights[i];
            }

            error -= 2 * (atBestPhase ? Math.Sqrt((match.Real * match.Real) + (match.Imaginary * match.Imaginary)) : match.Real);
            record[predictor] = (Memory * record[predictor]) + Math.Log(Math.Clamp(error, 1e-9, 1e9));
        }
    }
}
