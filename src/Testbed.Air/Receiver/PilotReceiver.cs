using System.Numerics.Tensors;
using Testbed.Air.Frames;
using Testbed.Air.Interference;
using Testbed.Dsp;
using Testbed.Mimo;
using Testbed.Radio.Pipeline;
using Testbed.Threading;

namespace Testbed.Air.Receiver;

/// <summary>Receives the part of a frame that a probe has too: the silence, then each user's pilots.</summary>
internal sealed class PilotReceiver
{
    private const double MaxClippedShare = 0.005;

    /// <summary>For so many frames after a burst, the room counts as busy.</summary>
    private const int BusyFrames = 200;

    // An earlier estimate stands in for hit pilots for so many frames, and while the channel has moved by less than this share.
    private const int MaxHeldFrames = 16;
    private const double MaxHeldChange = 0.25;

    /// <summary>A user whose pilots are hit in more frames in a row, though their silence was clean, is taken as missing.</summary>
    private const int MaxHitsAfterCleanSilence = 8;

    /// <summary>With so many pilot samples over all antennas, one user is estimated on a spare core while the next is read.</summary>
    private const int MinSamplesForTwoCores = 50_000;
    private const int MaxUsersReadAhead = 4;

    private readonly FramePlan plan;
    private readonly IqBuffer silence;
    private readonly IqBuffer[] spectra;
    private readonly Relay estimates;
    private readonly AlignmentCheck alignment;
    private readonly bool[] hit;
    private readonly int[] heldFrames;
    private readonly int[] hitsAfterCleanSilence;
    private readonly double[] signalLevels;
    private int busyFramesLeft;
    private FrameTicket? current;
    private int? unmeasured;

    public PilotReceiver(FramePlan plan, ToneMap tones, PilotBook pilots, IReadOnlyList<ChainCorrection> chains)
    {
        this.plan = plan;
        Measurement = new(tones.Layout, plan.Pilots);
        Floor = new(plan, tones, Measurement);
        Symbols = new(plan, chains, Floor.Leakage);
        Log = new(plan, tones, Floor);
        NoiseSpectrum = WelchSpectrum.Rectangular(plan.FftSize);
        Report = new(plan.Users);
        Estimator = new(plan, pilots, Floor);
        Channels = new(plan, tones, Floor, Measurement);
        silence = new(plan.ReceiveAntennas, plan.SilenceSymbols * plan.ActiveSubcarriers);
        var pilotSamples = (long)plan.Pilots * plan.TransmitAntennas * plan.ActiveSubcarriers * plan.ReceiveAntennas;
        UsesTwoCores = pilotSamples >= MinSamplesForTwoCores && plan.Users > 1 && Environment.ProcessorCount > 1;
        var longest = plan.Pilots * plan.UserAntennas.Max() * plan.ActiveSubcarriers;
        spectra = [.. Enumerable.Range(0, UsesTwoCores ? MaxUsersReadAhead : 1).Select(_ => new IqBuffer(plan.ReceiveAntennas, longest))];
        estimates = new(Estimate, UsesTwoCores);
        alignment = new(Estimator.AntennaProfiles.Spectra, plan.Pilots, plan.ActiveSubcarriers);
        hit = new bool[plan.FirstDataSymbol + plan.DataSymbols];
        heldFrames = new int[plan.Users];
        signalLevels = new double[plan.Users];
        hitsAfterCleanSilence = new int[plan.Users];
    }

    /// <summary>Whether the frame is large enough to be worth sharing with a spare core.</summary>
    public bool UsesTwoCores { get; }

    public SymbolReader Symbols { get; }

    /// <summary>Holds the noise, and each user's latest channel estimates.</summary>
    public Measurement Measurement { get; }

    public NoiseFloor Floor { get; }

    public PilotEstimator Estimator { get; }

    public ToneChannels Channels { get; }

    public InterferenceLog Log { get; }

    /// <summary>Of the silence's clean symbols, without their tones.</summary>
    public WelchSpectrum NoiseSpectrum { get; }

    public FrameReport Report { get; }

    /// <summary>Where set, it is shown every user that is heard.</summary>
    public ToneChooser? Chooser { get; init; }

    /// <summary>For each symbol of the last frame, whether a burst hit it.</summary>
    public Span<bool> Hit => hit;

    /// <summary>Whether bursts have been seen lately.</summary>
    public bool IsBusy => busyFramesLeft > 0;

    private Span<bool> SilenceHit => Hit.Slice(FramePlan.FirstSilenceSymbol, plan.SilenceSymbols);

    /// <summary>Reads up to the first data symbol, and fills <see cref="Report"/>.</summary>
    public void Receive(ISampleSource source, FrameTicket ticket)
    {
        Report.Reset();
        Symbols.StartFrame();
        Hit.Clear();
        if (ReceiveSilence(source, ticket.Start) && ReceivePilots(source, ticket))
        {
            Report.HasReadings = true;
            CheckAlignment();
        }

        CheckClipping(plan.FirstDataSymbol);

        // A user who is out of place sends into the silence, and is no interferer.
        var mayBeOwnSignal = Report.Damage is Damage.UserUnheard or Damage.UserMistimed or Damage.ChannelMisaligned;
        var silenceIsSound = Report.Damage is not (Damage.Gap or Damage.Singular) && Floor.Power is not null;
        if (silenceIsSound && !mayBeOwnSignal)
        {
            Log.AddSilence(ticket.Start, Symbols.SilenceSamples, SilenceHit, Symbols.Canceller.Tones);
        }
    }

    /// <summary>Whether the last frame's estimate of a user is an earlier frame's, since its own pilots were hit.</summary>
    public bool IsHeld(int user) => heldFrames[user] > 0;

    /// <summary>Notes that a burst has been seen.</summary>
    public void NoteBurst() => busyFramesLeft = BusyFrames;

    /// <summary>Reads symbols without the subcarriers that are left out. False, with the frame marked, if samples were lost.</summary>
    public bool Read(ISampleSource source, long frameStart, int firstSymbol, int symbols, IqBuffer into, int at = 0)
    {
        if (!Symbols.Read(source, frameStart, firstSymbol, symbols, into, at))
        {
            MarkGap();
            return false;
        }

        Floor.Mask.Apply(into, at, symbols);
        return true;
    }

    /// <summary>Marks the frame if too many samples were at full scale in its first so many symbols, leaving aside those hit.</summary>
    public void CheckClipping(int symbols)
    {
        Report.ReceiveClipped = Symbols.Clipped;
        var clipped = 0;
        for (var symbol = 0; symbol < symbols && Symbols.Clipped > 0; symbol++)
        {
            clipped += hit[symbol] ? 0 : Symbols.ClippedInWindow[symbol];
        }

        if (clipped > MaxClippedShare * symbols * plan.FftSize * plan.ReceiveAntennas)
        {
            Report.Explain(Damage.Clipped);
        }
    }

    private void MarkGap()
    {
        // A gap explains whatever looked wrong before it.
        Report.Explain(Damage.Gap);
        Report.HasReadings = false;
    }

    private bool ReceiveSilence(ISampleSource source, long start)
    {
        var epoch = Floor.Epoch;
        Floor.UpdateLeakage(TensorPrimitives.Sum<double>(signalLevels));
        if (!Symbols.Read(source, start, FramePlan.FirstSilenceSymbol, plan.SilenceSymbols, silence))
        {
            MarkGap();
            return false;
        }

        // A floor that was learned with a tone in it no longer holds.
        if (Symbols.Canceller.HasNewTone && Floor.Mask.HasNarrowband)
        {
            Floor.Restart();
        }

        if (!Floor.TryAdd(silence, SilenceHit))
        {
            Report.Mark(Damage.Singular);
            return false;
        }

        if (Floor.Epoch != epoch)
        {
            alignment.Restart();
            Estimator.Restart();
        }

        Report.SilenceWasHit = SilenceHit.Contains(true);
        busyFramesLeft = Report.SilenceWasHit ? BusyFrames : Math.Max(0, busyFramesLeft - 1);
        var firstClean = SilenceHit.IndexOf(false);
        Symbols.Canceller.SearchesNext = firstClean < 0 || Floor.Mask.HasNarrowband;
        if (firstClean >= 0 && firstClean < SymbolReader.RunLength(plan.SilenceSymbols))
        {
            Symbols.AddSilenceTo(NoiseSpectrum, firstClean);
        }

        if (!Floor.IsKnown)
        {
            Report.Mark(Damage.Interference);
        }

        return Floor.IsKnown;
    }

    private bool ReceivePilots(ISampleSource source, FrameTicket ticket)
    {
        Estimator.AntennaProfiles.Clear();
        Channels.Motion.StartFrame();
        current = ticket;
        unmeasured = null;
        bool isWhole;
        try
        {
            isWhole = ReadPilots(source, ticket);
        }
        finally
        {
            estimates.Finish();
        }

        if (!isWhole)
        {
            MarkGap();
        }
        else if (unmeasured is not null)
        {
            Report.Mark(Damage.Interference, unmeasured);
        }

        return isWhole;
    }

    /// <summary>Hands on each user's pilots to be estimated, and meanwhile touches nothing that the estimates do. False at a gap.</summary>
    private bool ReadPilots(ISampleSource source, FrameTicket ticket)
    {
        for (var user = 0; user < plan.Users; user++)
        {
            // The user who had the buffer before must be done with it.
            estimates.WaitFor(user + 1 - spectra.Length);
            if (ticket.Present[user])
            {
                var symbols = PilotSymbols(user);
                var buffer = SpectraOf(user);
                if (!Symbols.Read(source, ticket.Start, plan.FirstPilotSymbol(user), symbols, buffer, whitener: Floor.Whitener))
                {
                    return false;
                }

                Floor.Mask.Apply(buffer, 0, symbols);
            }

            estimates.Add();
        }

        return true;
    }

    private int PilotSymbols(int user) => plan.Pilots * plan.UserAntennas[user];

    private IqBuffer SpectraOf(int user) => spectra[user % spectra.Length];

    private void Estimate(int user)
    {
        if (!current!.Present[user])
        {
            Channels.Clear(user);
            Estimator.NoteAbsent(user);
            return;
        }

        Report.Users[user] = Estimator.Estimate(user, SpectraOf(user), IsBusy, Hit.Slice(plan.FirstPilotSymbol(user), PilotSymbols(user)));
        if (!TryStore(user, current.Start))
        {
            unmeasured ??= user;
        }
    }

    /// <summary>False if interference leaves the frame with no estimate of the user.</summary>
    private bool TryStore(int user, long frameStart)
    {
        if (IsHitSuspiciouslyOften(user))
        {
            Report.Users[user] = default;
        }

        var reading = Report.Users[user];
        if (!reading.IsHit && reading is not { Heard: true, Mistimed: false })
        {
            Report.Mark(reading.Heard ? Damage.UserMistimed : Damage.UserUnheard, user);
            Channels.Forget(user);
            return true;
        }

        if (Channels.CanStore(Estimator.CleanRepeats.Length))
        {
            Report.Users[user] = Channels.Store(user, frameStart, Estimator, reading);
            Chooser?.Add(user, Estimator, Floor.Mask);
            heldFrames[user] = 0;
            signalLevels[user] = Decibels.ToPower(Report.Users[user].SnrDb);
            return true;
        }

        Report.Users[user] = reading with { CfoErrorHz = double.PositiveInfinity };
        heldFrames[user]++;
        return Channels.Stored(user) is { } stored
            && heldFrames[user] <= MaxHeldFrames
            && Channels.Motion.ChangeOver(frameStart - stored.FrameStart) <= MaxHeldChange;
    }

    /// <summary>A user who has jumped in time sends its data over the pilots, and would pass for interference for ever.</summary>
    private bool IsHitSuspiciouslyOften(int user)
    {
        if (!Report.Users[user].IsHit)
        {
            hitsAfterCleanSilence[user] = 0;
            return false;
        }

        hitsAfterCleanSilence[user] += Report.SilenceWasHit ? 0 : 1;
        return hitsAfterCleanSilence[user] > MaxHitsAfterCleanSilence;
    }

    private void CheckAlignment()
    {
        if (Report.Damage is not (Damage.None or Damage.Interference))
        {
            return;
        }

        // A shifted antenna brings other parts of the frame into the pilots, which can look like a burst.
        var change = Channels.Motion.ChangeOver(plan.PeriodSamples);
        if (alignment.FindShiftedAntenna(Estimator.AntennaProfiles.Shares(), change) is { } antenna)
        {
            Report.Explain(Damage.ChannelMisaligned, antenna);
            Channels.Discard();
        }
    }
}
