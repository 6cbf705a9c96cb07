using Testbed.Air.Frames;
using Testbed.Dsp;
using Testbed.Mimo;
using Testbed.Mimo.Estimation;
using Testbed.Radio.Pipeline;

namespace Testbed.Air.Receiver;

/// <summary>Receives the part of a frame that a probe has too: the silence, then each user's pilots.</summary>
internal sealed class PilotReceiver
{
    private const double MostClippedShare = 0.005;
    private readonly FramePlan plan;
    private readonly ToneMap tones;
    private readonly PilotEstimator estimator;
    private readonly ToneChannels channels;
    private readonly AlignmentCheck alignment;
    private readonly double[] noisePower;

    public PilotReceiver(FramePlan plan, ToneMap tones, PilotBook pilots, IReadOnlyList<ChainCorrection> chains)
    {
        (this.plan, this.tones) = (plan, tones);
        Symbols = new(plan, chains);
        Measurement = new(tones.Layout, plan.Pilots);
        Silence = new(plan, tones, Symbols.MostSymbols, PrecisionFactor.Complex);
        NoiseSpectrum = WelchSpectrum.Rectangular(plan.FftSize);
        Report = new(plan.Users);
        estimator = new(plan, pilots);
        channels = new(plan, tones, Measurement);
        alignment = new(estimator.AntennaProfiles, plan.Pilots, plan.ActiveSubcarriers);
        noisePower = new double[plan.ReceiveAntennas];
    }

    public SymbolReader Symbols { get; }

    /// <summary>Holds the last frame's channel estimates.</summary>
    public Measurement Measurement { get; }

    public ToneCovariances Silence { get; }

    public WelchSpectrum NoiseSpectrum { get; }

    public FrameReport Report { get; }

    /// <summary>Where set, it is shown every user that is heard.</summary>
    public ToneChooser? Chooser { get; init; }

    /// <summary>Reads up to the first data symbol, and fills <see cref="Report"/>.</summary>
    public void Receive(ISampleSource source, FrameTicket ticket)
    {
        Report.Reset();
        Symbols.Clipped = 0;
        if (ReceiveSilence(source, ticket.Start) && ReceivePilots(source, ticket))
        {
            Report.HasReadings = true;
            if (Report.Damage == Damage.None && alignment.FindShiftedAntenna() is { } antenna)
            {
                Report.Mark(Damage.ChannelMisaligned, antenna);
            }
        }

        CheckClipping(plan.FirstDataSymbol);
    }

    /// <summary>Reads a run of symbols into covariances. False, with the frame marked, if that fails.</summary>
    public bool Accumulate(ISampleSource source, long frameStart, int firstSymbol, int symbols, ToneCovariances into, WelchSpectrum spectrum)
    {
        into.Reset();
        for (var done = 0; done < symbols; done += Symbols.MostSymbols)
        {
            var count = Math.Min(Symbols.MostSymbols, symbols - done);
            if (!Read(source, frameStart, firstSymbol + done, count))
            {
                return false;
            }

            into.Add(Symbols.Spectra, count);
        }

        Symbols.AddTo(spectrum);
        if (!into.TryFinish())
        {
            Report.Mark(Damage.Singular);
            return false;
        }

        return true;
    }

    /// <summary>Marks the frame if too many of the samples in its first so many symbols were at full scale.</summary>
    public void CheckClipping(int symbols)
    {
        Report.ReceiveClipped = Symbols.Clipped;
        if (Symbols.Clipped > MostClippedShare * symbols * plan.SymbolSamples * plan.ReceiveAntennas)
        {
            Report.Explain(Damage.Clipped);
        }
    }

    private bool Read(ISampleSource source, long frameStart, int firstSymbol, int symbols)
    {
        var whole = Symbols.Read(source, frameStart, firstSymbol, symbols);
        if (!whole)
        {
            // A gap explains whatever looked wrong before it.
            Report.Explain(Damage.Gap);
            Report.HasReadings = false;
        }

        return whole;
    }

    private bool ReceiveSilence(ISampleSource source, long start)
    {
        if (!Accumulate(source, start, FramePlan.FirstSilenceSymbol, plan.SilenceSymbols, Silence, NoiseSpectrum))
        {
            return false;
        }

        Array.Clear(noisePower);
        for (var tone = 0; tone < tones.Count; tone++)
        {
            for (var antenna = 0; antenna < noisePower.Length; antenna++)
            {
                noisePower[antenna] += tones.Layout.Tones[tone].Weight * Silence[tone][antenna, antenna].Real;
            }
        }

        return true;
    }

    private bool ReceivePilots(ISampleSource source, FrameTicket ticket)
    {
        Array.ForEach(estimator.AntennaProfiles, static profile => profile.Clear());
        for (var user = 0; user < plan.Users; user++)
        {
            if (!ticket.Present[user])
            {
                channels.Clear(user);
                continue;
            }

            if (!Read(source, ticket.Start, plan.FirstPilotSymbol(user), plan.Pilots * plan.UserAntennas[user]))
            {
                return false;
            }

            var reading = estimator.Estimate(user, Symbols.Spectra, noisePower);
            if (reading is { Heard: true, Mistimed: false })
            {
                reading = channels.Store(user, estimator, reading, noisePower);
                Chooser?.Add(user, estimator, noisePower);
            }
            else
            {
                Report.Mark(reading.Heard ? Damage.UserMistimed : Damage.UserUnheard, user);
            }

            Report.Users[user] = reading;
        }

        return true;
    }
}
