using Testbed.Air.Frames;
using Testbed.Dsp;
using Testbed.Mimo;

namespace Testbed.Air.Receiver;

/// <summary>
/// A copy of an accepted frame's data and pilot estimates, which its owner reuses. On a subcarrier of a data symbol,
/// y = Σ_k H_k · Phase(k, symbol) · (Q_k/w)^½ · s_k + noise, with H from <see cref="Channel"/> and s of unit power.
/// </summary>
internal sealed class ReceivedFrame(FramePlan plan, ToneMap tones)
{
    private readonly IqBuffer channels = new(plan.TransmitAntennas, plan.ReceiveAntennas * plan.ActiveSubcarriers);
    private readonly ComplexMatrix[] noises = tones.Layout.PerTone(plan.ReceiveAntennas, plan.ReceiveAntennas);

    public FramePlan Plan => plan;

    public ToneMap Tones => tones;

    /// <summary>How many data symbols were read: the first so many of the frame.</summary>
    public int DataSymbols { get; set; } = plan.DataSymbols;

    /// <summary>For each antenna, the active subcarriers of each data symbol in turn, with tones cancelled.</summary>
    public IqBuffer Data { get; } = new(plan.ReceiveAntennas, plan.DataSymbols * plan.ActiveSubcarriers);

    /// <summary>The data symbols that were left out, since a burst hit them.</summary>
    public bool[] SymbolHit { get; } = new bool[plan.DataSymbols];

    /// <summary>The active subcarriers that were left out. The data and the channel are zero on them.</summary>
    public bool[] SubcarrierHit { get; } = new bool[plan.ActiveSubcarriers];

    /// <summary>The silent symbols that <see cref="Noise"/> is the mean of.</summary>
    public int NoiseSymbols { get; set; } = plan.SilenceSymbols;

    public UserReading[] Users { get; } = new UserReading[plan.Users];

    /// <summary>The carrier offset that each user took out before sending.</summary>
    public double[] CorrectedCfoHz { get; } = new double[plan.Users];

    /// <summary>What went into each user's <see cref="Channel"/>.</summary>
    public PilotSum[] Pilots { get; } = new PilotSum[plan.Users];

    /// <summary>
    /// One link on each active subcarrier: the mean of the clean pilot repeats, not smoothed, with the user's delay still in it.
    /// It is zero for a user who was not in the frame.
    /// </summary>
    public Span<Iq> Channel(int antenna, int column) =>
        channels[column].Slice(antenna * plan.ActiveSubcarriers, plan.ActiveSubcarriers);

    /// <summary>
    /// The clean repeats in a user's <see cref="Channel"/>, whose error has the noise's covariance over this. With none, the
    /// channel is an earlier frame's, and its common phase is unknown.
    /// </summary>
    public int Repeats(int user) => Pilots[user].Repeats;

    /// <summary>The delay d in a user's <see cref="Channel"/>, which turns frequency index f by exp(−2πj·f·d/FftSize).</summary>
    public double DelaySamples(int user) => Pilots[user].DelaySamples + plan.WindowDelay;

    /// <summary>The moment that a user's <see cref="Channel"/> stands for, in symbols from the first data symbol. It is negative.</summary>
    public double PilotSymbol(int user) => Pilots[user].MiddleSymbol - plan.FirstDataSymbol;

    /// <summary>The turn from a user's pilots to a data symbol, by the carrier offset that this frame's pilots showed.</summary>
    public Iq Phase(int user, int dataSymbol) =>
        Iq.FromTurns(Users[user].CfoHz * (dataSymbol - PilotSymbol(user)) * plan.SymbolSamples / plan.SampleRateHz);

    /// <summary>The noise covariance on a subcarrier of a tone.</summary>
    public ComplexMatrix Noise(int tone) => noises[tone];

    /// <summary>For <see cref="FrameReceiver.CopyTo"/>.</summary>
    public void Fill(FrameTicket ticket, PilotReceiver pilots, IqBuffer data, ReadOnlySpan<bool> dataHit)
    {
        DataSymbols = dataHit.Length;
        NoiseSymbols = pilots.Floor.Symbols;
        dataHit.CopyTo(SymbolHit);
        pilots.Report.Users.CopyTo(Users, 0);
        for (var antenna = 0; antenna < data.Channels; antenna++)
        {
            data[antenna].CopyTo(Data[antenna]);
        }

        for (var subcarrier = 0; subcarrier < SubcarrierHit.Length; subcarrier++)
        {
            SubcarrierHit[subcarrier] = pilots.Floor.Mask.Weights[subcarrier] == 0;
        }

        for (var tone = 0; tone < noises.Length; tone++)
        {
            noises[tone].CopyFrom(pilots.Measurement.Noise(tone));
        }

        for (var user = 0; user < plan.Users; user++)
        {
            CorrectedCfoHz[user] = ticket.Links[user].CfoHz;
            FillChannel(pilots, user);
        }
    }

    private void FillChannel(PilotReceiver pilots, int user)
    {
        var stored = pilots.Channels.Stored(user);
        var summed = pilots.Estimator.Summed(user);
        var isFresh = stored is not null && !pilots.Report.Users[user].IsHit;
        Pilots[user] = isFresh ? summed : summed with { Repeats = 0 };
        for (var column = plan.FirstColumn(user); column < plan.FirstColumn(user + 1); column++)
        {
            if (stored is null)
            {
                channels[column].Clear();
                continue;
            }

            IqMath.Scale(pilots.Estimator.Sum(column), new(1f / summed.Repeats, 0), channels[column]);
            pilots.Floor.Whitener.Undo(channels[column]);
        }
    }
}
