using System.Numerics;

namespace Testbed.Modem.Receiver;

/// <summary>
/// Follows one user's common phase from its pilots through the data of one frame: a line, for the carrier offset that is
/// left, and a random walk about it, for phase noise. It is told of known symbols, first the references and then all that decodes.
/// </summary>
internal sealed class PhaseTracker
{
    /// <summary>The search for the line tries so many slopes on each side of zero.</summary>
    private const int MinSearchSteps = 24;
    private const int MaxSearchSteps = 512;

    /// <summary>In radians for each symbol. A long frame has finer steps, and needs more of them to find a weak user's offset.</summary>
    private const double SearchedSlope = 0.1;

    /// <summary>Neighbouring slopes of the search part by this many radians at the last symbol.</summary>
    private const double SearchStepRadians = 0.5;

    private const int NewtonSteps = 2;

    /// <summary>The slope's prior is Student's t, whose heavy tails let a sudden offset through.</summary>
    private const double PriorFreedom = 4;

    /// <summary>A faster walk is believed if it makes the observations this many nats more likely.</summary>
    private const double WalkEvidence = 2;

    /// <summary>The variances of one symbol's step that are tried, in rad²: from 0.2° to 6°.</summary>
    private static readonly double[] WalkVariances = [1e-5, 1e-4, 1e-3, 1e-2];

    private readonly Complex[] sums;
    private readonly double[] weights;
    private readonly double[] errors;
    private readonly double[] walk;
    private readonly double[] walkVariances;
    private readonly Iq[] phasors;
    private double firstLag;
    private double pilotWeight;
    private double spread;
    private double offset;
    private double slope;
    private double slopeVariance;

    public PhaseTracker(int symbols)
    {
        sums = new Complex[symbols];
        weights = new double[symbols];
        errors = new double[symbols];
        walk = new double[symbols];
        walkVariances = new double[symbols];
        phasors = new Iq[symbols];
    }

    /// <summary>The turn from the pilots to each data symbol, as of the last <see cref="Solve"/>.</summary>
    public ReadOnlySpan<Iq> Phasors => phasors;

    /// <summary>The expected square of the slope, in (radians for each symbol)².</summary>
    public double MeanSquareSlope => (slope * slope) + slopeVariance;

    /// <param name="pilotLag">Symbols from the middle of the user's pilots to the first data symbol.</param>
    /// <param name="pilotSnr">How firmly the pilots hold the phase at zero.</param>
    /// <param name="slopeSpread">The rms slope that is to be expected.</param>
    public void Start(double pilotLag, double pilotSnr, double slopeSpread)
    {
        firstLag = pilotLag;
        pilotWeight = pilotSnr;
        spread = slopeSpread;
        slope = 0;
        slopeVariance = spread * spread;
        Array.Clear(sums);
        Array.Clear(weights);
    }

    /// <summary>Adds Σ γ·z·s* and Σ γ·|s|² over known symbols s, with their estimates z at SINR γ.</summary>
    public void Add(int symbol, Complex sum, double weight)
    {
        sums[symbol] += sum;
        weights[symbol] += weight;
    }

    public void Solve()
    {
        SearchLine();
        for (var step = 0; step < NewtonSteps; step++)
        {
            RefineLine();
        }

        FindErrors();
        SmoothWalk(LikeliestWalk());
        for (var symbol = 0; symbol < phasors.Length; symbol++)
        {
            phasors[symbol] = Iq.FromTurns((Line(symbol) + walk[symbol]) / Math.Tau);
        }
    }

    private double Line(int symbol) => offset + (slope * (firstLag + symbol));

    private void SearchLine()
    {
        var best = double.NegativeInfinity;
        var wantedSteps = (int)(SearchedSlope * (firstLag + sums.Length) / SearchStepRadians);
        var steps = Math.Clamp(wantedSteps, MinSearchSteps, MaxSearchSteps);
        for (var step = -steps; step <= steps; step++)
        {
            var tried = step * SearchStepRadians / (firstLag + sums.Length);
            var advance = Complex.FromPolarCoordinates(1, -tried);
            var turn = Complex.FromPolarCoordinates(1, -tried * firstLag);
            Complex total = pilotWeight;
            foreach (var sum in sums)
            {
                total += sum * turn;
                turn *= advance;
            }

            var logPrior = -(PriorFreedom + 1) / 2 * Math.Log(1 + (tried * tried / (PriorFreedom * spread * spread)));
            var score = (2 * total.Magnitude) + logPrior;
            if (score > best)
            {
                best = score;
                slope = tried;
                offset = total.Phase;
            }
        }
    }

    /// <summary>One step of weighted least squares. A weight w stands for a phase variance of 1/2w.</summary>
    private void RefineLine()
    {
        FindErrors();
        var priorWeight = (PriorFreedom + 1) / (2 * ((PriorFreedom * spread * spread) + (slope * slope)));
        var weight = pilotWeight;
        var lagWeight = 0.0;
        var squareWeight = priorWeight;
        var error = -pilotWeight * Math.Sin(offset);
        var lagError = -priorWeight * slope;
        for (var symbol = 0; symbol < sums.Length; symbol++)
        {
            var lag = firstLag + symbol;
            weight += weights[symbol];
            lagWeight += weights[symbol] * lag;
            squareWeight += weights[symbol] * lag * lag;
            error += weights[symbol] * errors[symbol];
            lagError += weights[symbol] * errors[symbol] * lag;
        }

        var determinant = (weight * squareWeight) - (lagWeight * lagWeight);
        if (determinant > 0)
        {
            offset += ((squareWeight * error) - (lagWeight * lagError)) / determinant;
            slope += ((weight * lagError) - (lagWeight * error)) / determinant;
            slopeVariance = weight / (2 * determinant);
        }
    }

    private void FindErrors()
    {
        for (var symbol = 0; symbol < sums.Length; symbol++)
        {
            var turned = sums[symbol] * Complex.FromPolarCoordinates(1, -Line(symbol));
            errors[symbol] = weights[symbol] > 0 ? turned.Imaginary / weights[symbol] : 0;
        }
    }

    private double LikeliestWalk()
    {
        var likeliest = 0.0;
        var best = FilterWalk(0) + WalkEvidence;
        foreach (var variance in WalkVariances)
        {
            var likelihood = FilterWalk(variance);
            if (likelihood > best)
            {
                best = likelihood;
                likeliest = variance;
            }
        }

        return likeliest;
    }

    /// <summary>The Kalman filter of the walk. Returns the log likelihood of the errors, but for a constant.</summary>
    private double FilterWalk(double stepVariance)
    {
        var phase = 0.0;
        var variance = stepVariance * firstLag;
        var likelihood = 0.0;
        for (var symbol = 0; symbol < errors.Length; symbol++)
        {
            var information = 2 * weights[symbol];
            var widening = 1 + (variance * information);
            var innovation = errors[symbol] - phase;
            likelihood -= ((innovation * innovation * information / widening) + Math.Log(widening)) / 2;
            variance /= widening;
            phase += variance * information * innovation;
            walk[symbol] = phase;
            walkVariances[symbol] = variance;
            variance += stepVariance;
        }

        return likelihood;
    }

    /// <summary>The Rauch-Tung-Striebel smoother.</summary>
    private void SmoothWalk(double stepVariance)
    {
        FilterWalk(stepVariance);
        for (var symbol = walk.Length - 2; symbol >= 0 && stepVariance > 0; symbol--)
        {
            walk[symbol] += walkVariances[symbol] / (walkVariances[symbol] + stepVariance) * (walk[symbol + 1] - walk[symbol]);
        }
    }
}
