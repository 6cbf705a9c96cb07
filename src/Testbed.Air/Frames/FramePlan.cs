namespace Testbed.Air.Frames;

/// <summary>
/// Where everything lies in a frame, in OFDM symbols: a guard, silence, each user's repeated pilots in turn,
/// data from all users at once, and a closing guard. A probe is a frame without the data.
/// </summary>
internal sealed class FramePlan
{
    private const int IdleSymbols = 2;
    private const int GuardSymbols = 2;

    // What the defaults are made from.
    private const int MinSilenceSymbols = 6;
    private const int SilenceSamplesPerAntenna = 3;
    private const int MinPilots = 2;
    private const int UsualPilots = 4;
    private const int MinDataSymbols = 24;
    private const int MaxDataSymbols = 64;
    private const int DataSymbolsPerAntenna = 2;

    private readonly int[] firstColumns;
    private readonly FrameOptions reverse;

    public FramePlan(FrameOptions options, double sampleRateHz, int receiveAntennas, IReadOnlyList<int> userAntennas)
    {
        FftSize = options.FftSize;
        ActiveSubcarriers = options.ActiveSubcarriers;
        PrefixSamples = options.PrefixSamples;
        Subbands = options.Subbands;
        SampleRateHz = sampleRateHz;
        ReceiveAntennas = receiveAntennas;
        UserAntennas = userAntennas;
        firstColumns = new int[userAntennas.Count + 1];
        for (var user = 0; user < userAntennas.Count; user++)
        {
            firstColumns[user + 1] = firstColumns[user] + userAntennas[user];
        }

        // Defaults give every subband several samples per receive antenna, and fill what is left of the period with data.
        var narrowestSubband = ActiveSubcarriers / Subbands;
        var enoughSilence = ((SilenceSamplesPerAntenna * receiveAntennas) + narrowestSubband - 1) / narrowestSubband;
        SilenceSymbols = options.SilenceSymbols ?? Math.Max(MinSilenceSymbols, enoughSilence);

        var wantedSamples = (int)Math.Round(options.PeriodSeconds * sampleRateHz);
        var room = (wantedSamples / SymbolSamples) - IdleSymbols - GuardSymbols - SilenceSymbols;
        var minData = Math.Max(MinDataSymbols, DataSymbolsPerAntenna * receiveAntennas);
        var usualPilotsFit = (UsualPilots * TransmitAntennas) + (options.DataSymbols ?? minData) <= room;
        Pilots = options.Pilots ?? (usualPilotsFit ? UsualPilots : MinPilots);
        DataSymbols = options.DataSymbols ?? Math.Clamp(room - (Pilots * TransmitAntennas), minData, Math.Max(MaxDataSymbols, minData));

        var reverseSilence = Math.Max(SilenceSymbols, userAntennas.Max() + 2);
        reverse = options with { HasReversePilots = false, SilenceSymbols = reverseSilence, Pilots = Pilots };
        ReverseSamples = options.HasReversePilots ? Reverse(0).ProbeSamples : 0;
        PeriodSamples = Math.Max(wantedSamples, BurstSamples + ReverseSamples + (IdleSymbols * SymbolSamples));
    }

    public double SampleRateHz { get; }

    public int FftSize { get; }

    /// <summary>Half lie on each side of the unused DC bin.</summary>
    public int ActiveSubcarriers { get; }

    public int PrefixSamples { get; }

    public int Subbands { get; }

    public int ReceiveAntennas { get; }

    public IReadOnlyList<int> UserAntennas { get; }

    public int SilenceSymbols { get; }

    public int Pilots { get; }

    public int DataSymbols { get; }

    public int PeriodSamples { get; }

    /// <summary>The length of the array's answer, which follows a frame or a probe at once. 0 without TDD.</summary>
    public int ReverseSamples { get; }

    /// <summary>
    /// How far ahead a burst must be queued, as radios are read in blocks. Under TDD the users' may be a block or two
    /// further on.
    /// </summary>
    public int MinLeadSamples => ReverseSamples > 0 ? 4500 : 2000;

    public int Users => UserAntennas.Count;

    public int TransmitAntennas => firstColumns[^1];

    public int SymbolSamples => FftSize + PrefixSamples;

    public double PeriodSeconds => PeriodSamples / SampleRateHz;

    public static int FirstSilenceSymbol => 1;

    public int FirstDataSymbol => FirstPilotSymbol(Users);

    public int BurstSamples => (FirstDataSymbol + DataSymbols + 1) * SymbolSamples;

    public double DataMiddleSamples => (FirstDataSymbol + (DataSymbols / 2.0)) * SymbolSamples;

    public int ProbeSamples => (FirstDataSymbol + 1) * SymbolSamples;

    /// <summary>The FFT window opens this far into a symbol: mid-prefix, so that early and late paths both fit.</summary>
    public int WindowOffset => PrefixSamples / 2;

    /// <summary>The delay that a well-timed path shows, since the window opens before the end of the prefix.</summary>
    public int WindowDelay => PrefixSamples - WindowOffset;

    /// <summary>The array's answer as a user sees it: a probe from one sender that has all the array's antennas.</summary>
    public FramePlan Reverse(int user) => new(reverse, SampleRateHz, UserAntennas[user], [ReceiveAntennas]);

    public int FirstColumn(int user) => firstColumns[user];

    public int FirstPilotSymbol(int user) => FirstSilenceSymbol + SilenceSymbols + (Pilots * firstColumns[user]);

    /// <summary>From the start of the frame to the middle of a user's pilots.</summary>
    public double PilotsMiddleSamples(int user) => (FirstPilotSymbol(user) + FirstPilotSymbol(user + 1)) / 2.0 * SymbolSamples;

    /// <summary>The signed frequency index of an active subcarrier, counted from the lowest.</summary>
    public int Frequency(int subcarrier) => subcarrier - (ActiveSubcarriers / 2) + (subcarrier < ActiveSubcarriers / 2 ? 0 : 1);

    public double FrequencyHz(int subcarrier) => Frequency(subcarrier) * SampleRateHz / FftSize;

    /// <summary>The amplitude in a bin of a unit carrier that lies so many bins away from it.</summary>
    public double BinGain(double bins) => bins == 0 ? 1 : double.SinPi(bins) / (FftSize * double.SinPi(bins / FftSize));

    /// <summary>The FFT bin of an active subcarrier.</summary>
    public int Bin(int subcarrier) => Frequency(subcarrier) & (FftSize - 1);

    /// <summary>The first active subcarrier of a subband; <see cref="Subbands"/> gives the end of the last.</summary>
    public int FirstSubcarrier(int subband) => subband * ActiveSubcarriers / Subbands;
}
