using Testbed.Air.Frames;
using Testbed.Air.Receiver;
using Testbed.Dsp;

namespace Testbed.Air.Interference;

/// <summary>
/// Finds the bursts that strong users hide. It takes their known signals out of each data symbol, e = y − Σ c_k·H_k·Q_k^½·s_k,
/// and marks the symbols where much is left. Each user's c is fitted to the symbol, so its carrier phase need not be known.
/// </summary>
internal sealed class ResidualScreen(FramePlan plan, NoiseFloor floor, PilotEstimator pilots, int symbols)
{
    private const double SureSigmas = 4.5;

    /// <summary>The users' signals are nearly orthogonal, so fitting each in turn settles in a few sweeps.</summary>
    private const int Sweeps = 3;

    /// <summary>The pilots' error and the radios' distortion scatter with the symbols sent, which widens the clean cluster.</summary>
    private const double SignalVariance = 2;

    private readonly int active = plan.ActiveSubcarriers;
    private readonly Precoder[] precoders = Precoder.ForEachUser(plan);
    private readonly IqBuffer signals = new(plan.Users, plan.ReceiveAntennas * plan.ActiveSubcarriers);
    private readonly double[] energies = new double[plan.Users];
    private readonly Iq[] sent = new Iq[plan.ActiveSubcarriers];
    private readonly Iq[] heard = new Iq[plan.ReceiveAntennas * plan.ActiveSubcarriers];
    private readonly Iq[] residual = new Iq[plan.ReceiveAntennas * plan.ActiveSubcarriers];
    private readonly double[] powers = new double[symbols];
    private readonly double[] sorted = new double[symbols];

    /// <summary>Whether a burst as strong as the noise would be lost in the scatter of the symbols' power.</summary>
    public bool IsNeeded(DataPrediction prediction)
    {
        var scatter = PowerTest.Limit(plan.ReceiveAntennas * floor.Mask.Kept, SureSigmas) - 1;
        return scatter * prediction.SignalPower > prediction.NoisePower;
    }

    /// <summary>Marks the hit symbols of a frame whose ticket has its codewords.</summary>
    /// <param name="spectra">The data.</param>
    /// <param name="ticket">What was sent.</param>
    /// <param name="prediction">Says how much the channel's motion may leave.</param>
    /// <param name="minClean">The fewest symbols that can set the clean level.</param>
    /// <param name="hit">Receives the marks.</param>
    public void MarkHits(IqBuffer spectra, FrameTicket ticket, DataPrediction prediction, int minClean, Span<bool> hit)
    {
        foreach (var precoder in precoders)
        {
            precoder.Set(ticket.Carried);
        }

        for (var symbol = 0; symbol < symbols; symbol++)
        {
            powers[symbol] = ResidualPower(spectra, ticket, symbol);
        }

        powers.CopyTo(sorted, 0);
        Array.Sort(sorted);
        var degrees = floor.Degrees / SignalVariance;
        var level = PowerTest.QuietLevel(sorted, minClean, degrees);
        PowerTest.MarkHits(powers, level + (prediction.Slack / prediction.NoisePower), degrees, hit);
    }

    /// <summary>Whitened, so that noise alone gives 1.</summary>
    private double ResidualPower(IqBuffer spectra, FrameTicket ticket, int symbol)
    {
        for (var antenna = 0; antenna < plan.ReceiveAntennas; antenna++)
        {
            floor.Whitener.Apply(spectra, symbol * active, antenna, residual.AsSpan(antenna * active, active));
        }

        for (var user = 0; user < plan.Users; user++)
        {
            energies[user] = ticket.Present[user] ? SetSignal(ticket.Codewords, user, symbol) : 0;
        }

        for (var sweep = 0; sweep < Sweeps; sweep++)
        {
            for (var user = 0; user < plan.Users; user++)
            {
                TakeOut(user);
            }
        }

        return IqMath.Energy(residual) / (plan.ReceiveAntennas * floor.Mask.Kept);
    }

    private void TakeOut(int user)
    {
        if (energies[user] > 0)
        {
            var gain = IqMath.Correlate(residual, signals[user]) * (float)(-1 / energies[user]);
            IqMath.AddScaled(signals[user], gain, residual);
        }
    }

    /// <summary>Forms what the array hears of a user in a symbol, but for a factor, and returns its energy.</summary>
    private double SetSignal(IqBuffer codewords, int user, int symbol)
    {
        signals[user].Clear();
        for (var sender = 0; sender < plan.UserAntennas[user]; sender++)
        {
            precoders[user].Precode(codewords, symbol, sender, sent);
            IqMath.MultiplyRows(pilots.Sum(plan.FirstColumn(user) + sender), active, sent, heard, active, plan.ReceiveAntennas);
            IqMath.AddScaled(heard, new(1, 0), signals[user]);
        }

        return IqMath.Energy(signals[user]);
    }
}
