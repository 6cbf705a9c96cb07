using Testbed.Dsp;

namespace Testbed.Air.Frames;

/// <summary>
/// The pilots. Users take turns. In symbol j of a repeat, antenna m of M sends p·exp(2πi·jm/M)/√M, where p is a seeded
/// QPSK sequence of its own for every symbol, so that a stray tone or another user's pilots cannot add up across repeats.
/// </summary>
internal sealed class PilotBook
{
    private readonly FramePlan plan;
    private readonly IqBuffer sequences;
    private readonly Iq[][] codes;

    public PilotBook(FramePlan plan, long seed)
    {
        this.plan = plan;
        sequences = new(plan.Pilots * plan.TransmitAntennas, plan.ActiveSubcarriers);
        var random = new SeededRandom(seed, "pilots");
        foreach (ref var value in sequences.All)
        {
            value = Iq.FromTurns((random.Next(4) + 0.5) / 4);
        }

        codes = [.. plan.UserAntennas.Select(antennas =>
            Enumerable.Range(0, antennas).Select(turn => Iq.FromTurns((double)turn / antennas) * (1 / MathF.Sqrt(antennas))).ToArray())];
    }

    /// <summary>p on each active subcarrier, for one of the user's Pilots × M symbols.</summary>
    public ReadOnlySpan<Iq> Sequence(int user, int symbol) => sequences[(plan.Pilots * plan.FirstColumn(user)) + symbol];

    /// <summary>An antenna's weight in one of the user's symbols.</summary>
    public Iq Code(int user, int symbol, int antenna) => codes[user][symbol * antenna % codes[user].Length];
}
