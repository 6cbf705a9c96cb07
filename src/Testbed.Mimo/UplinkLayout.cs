using Testbed.Mimo.Algebra;

namespace Testbed.Mimo;

/// <summary>The shape of an uplink: antennas at each end, and how the band is cut. One tone in one subband is the paper's model.</summary>
public sealed class UplinkLayout
{
    private readonly int[] antennas;
    private readonly int[] firstColumns;
    private readonly Tone[] tones;
    private readonly double[] subbandWeights;

    /// <summary>A flat channel.</summary>
    public UplinkLayout(int receiveAntennas, IReadOnlyList<int> userAntennas)
        : this(receiveAntennas, userAntennas, [new Tone(0, 1)])
    {
    }

    /// <summary>An uplink with the given tones, each of which names its subband.</summary>
    public UplinkLayout(int receiveAntennas, IReadOnlyList<int> userAntennas, IReadOnlyList<Tone> tones)
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(receiveAntennas);
        antennas = [.. userAntennas];
        this.tones = [.. tones];
        if (antennas.Length == 0 || antennas.Min() < 1)
        {
            throw new ArgumentException("There must be a user, and every user needs an antenna.", nameof(userAntennas));
        }

        if (this.tones.Any(tone => tone.Subband < 0 || !(tone.Weight > 0)) || Math.Abs(this.tones.Sum(tone => tone.Weight) - 1) > 1e-6)
        {
            throw new ArgumentException("Tone weights must be positive and sum to 1, and subbands are numbered from 0.", nameof(tones));
        }

        subbandWeights = [.. this.tones.GroupBy(tone => tone.Subband)
            .OrderBy(group => group.Key)
            .Select(group => group.Sum(tone => tone.Weight))];
        if (this.tones.Max(tone => tone.Subband) >= subbandWeights.Length)
        {
            throw new ArgumentException("Every subband needs a tone.", nameof(tones));
        }

        ReceiveAntennas = receiveAntennas;
        firstColumns = [.. antennas.Select((_, user) => antennas.Take(user).Sum())];
        TransmitAntennas = antennas.Sum();
        MaxUserAntennas = antennas.Max();
    }

    /// <summary>N, over the whole array.</summary>
    public int ReceiveAntennas { get; }

    /// <summary>The antennas of all users together: the columns of the channel.</summary>
    public int TransmitAntennas { get; }

    /// <summary>Each user's number of antennas.</summary>
    public IReadOnlyList<int> UserAntennas => antennas;

    /// <summary>The groups of subcarriers over which the channel is taken as flat.</summary>
    public IReadOnlyList<Tone> Tones => tones;

    /// <summary>How many users there are.</summary>
    public int Users => antennas.Length;

    /// <summary>How many covariances each user has.</summary>
    public int Subbands => subbandWeights.Length;

    internal int MaxUserAntennas { get; }

    /// <summary>The channel column of the user's first antenna.</summary>
    public int FirstColumn(int user) => firstColumns[user];

    /// <summary>The subband's share of the band.</summary>
    public double SubbandWeight(int subband) => subbandWeights[subband];

    internal int Antennas(int user) => antennas[user];

    /// <summary>The user's block of a channel matrix.</summary>
    internal MatrixView Columns(MatrixView channel, int user) => channel.ColumnBlock(firstColumns[user], antennas[user]);

    internal ReadOnlySpan<Tone> ToneSpan => tones;

    /// <summary>True when covariances of one layout fit the other.</summary>
    internal bool SharesUsersWith(UplinkLayout other) => other.Subbands == Subbands && other.antennas.AsSpan().SequenceEqual(antennas);

    internal ComplexMatrix[] PerTone(int rows, int columns) => [.. tones.Select(_ => new ComplexMatrix(rows, columns))];
}
