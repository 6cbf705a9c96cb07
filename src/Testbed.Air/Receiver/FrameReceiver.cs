using Testbed.Air.Frames;
using Testbed.Air.Interference;
using Testbed.Dsp;
using Testbed.Mimo;
using Testbed.Mimo.Estimation;
using Testbed.Mimo.Rates;
using Testbed.Radio.Pipeline;
using Testbed.Threading;

namespace Testbed.Air.Receiver;

/// <summary>
/// Turns a frame's samples into a measurement, or finds that the frame is damaged. It works on each part as that arrives,
/// so that little is left to do after the last sample. Data symbols are screened one by one only where bursts are suspected.
/// </summary>
internal sealed class FrameReceiver
{
    /// <summary>In a busy room, data with so many times the predicted power lies inside a burst throughout.</summary>
    private const double MaxPowerOverPrediction = 1.5;

    // A burst that only the data shows has so many times the clean symbols' whitened power, on a channel that moves by less than this.
    private const double MinLoneBurstPower = 4;
    private const double MaxLoneBurstChange = 0.01;

    /// <summary>Past this share, a change no longer grows with the square of time.</summary>
    private const double MaxChange = 0.25;

    private readonly FramePlan plan;
    private readonly int dataSymbols;
    private readonly PilotReceiver pilots;
    private readonly IqBuffer spectra;
    private readonly ToneCovariances data;
    private readonly DataPrediction prediction;
    private readonly DataScreen screen;
    private readonly CovarianceCheck check;
    private readonly Relay predicting;
    private FrameTicket? current;

    public FrameReceiver(
        FramePlan plan, ToneMap tones, PilotBook book, IReadOnlyList<ChainCorrection> chains, PrecisionFactor factor, int dataSymbols)
    {
        this.plan = plan;
        this.dataSymbols = dataSymbols;
        pilots = new(plan, tones, book, chains);
        spectra = new(plan.ReceiveAntennas, dataSymbols * plan.ActiveSubcarriers);
        data = new(plan, tones, pilots.Floor.Mask, factor);
        prediction = new(tones.Layout);
        screen = new(plan, pilots.Floor, pilots.Estimator, dataSymbols);
        check = new(tones.Layout);
        predicting = new(_ => Predict(current!), pilots.UsesTwoCores);
        SignalSpectrum = WelchSpectrum.Rectangular(plan.FftSize);
        var users = Enumerable.Range(0, plan.Users);
        Measurement.PilotLeads = [.. users.Select(user => (plan.DataMiddleSamples - plan.PilotsMiddleSamples(user)) / plan.PeriodSamples)];
    }

    public FrameReport Report => pilots.Report;

    /// <summary>Valid after <see cref="Accept"/>.</summary>
    public Measurement Measurement => pilots.Measurement;

    public WelchSpectrum NoiseSpectrum => pilots.NoiseSpectrum;

    public WelchSpectrum SignalSpectrum { get; }

    public InterferenceLog Interference => pilots.Log;

    public DelaySpreadMeter DelaySpread => pilots.Estimator.DelaySpread;

    private Span<bool> DataHit => pilots.Hit.Slice(plan.FirstDataSymbol, dataSymbols);

    /// <summary>Tells it the noise power on one antenna and subcarrier before the first frame, whose silence may lie in a burst.</summary>
    public void ExpectNoise(double? power) => pilots.Floor.Power = power;

    /// <summary>Reads the frame, as far as it is sound, and fills <see cref="Report"/>.</summary>
    public void Receive(ISampleSource source, FrameTicket ticket)
    {
        pilots.Receive(source, ticket);
        if (Report.Damage != Damage.None)
        {
            return;
        }

        bool isWhole;
        current = ticket;
        predicting.Add();
        try
        {
            isWhole = ReadData(source, ticket.Start);
        }
        finally
        {
            predicting.Finish();
        }

        if (isWhole)
        {
            Report.Mark(JudgeData());
            Report.HasReadings &= Report.Damage != Damage.Inconsistent;
        }

        pilots.CheckClipping(plan.FirstDataSymbol + dataSymbols);
    }

    /// <summary>Completes the measurement of a frame that neither its samples nor the radios have condemned.</summary>
    public void Accept(FrameTicket ticket)
    {
        for (var tone = 0; tone < Measurement.Layout.Tones.Count; tone++)
        {
            Measurement.Precision(tone).CopyFrom(data.Precision(tone));
        }

        Measurement.Carried.CopyFrom(ticket.Carried);
        ticket.Present.CopyTo(Measurement.Present, 0);
        Measurement.Frame = ticket.Period;
        Measurement.Lead = ticket.Lead;
        Measurement.Refresh();
        Report.MeasuredRate = (data.MeanLogDeterminant - pilots.Floor.LogDeterminant) * RateCalculator.BitsPerNat;
    }

    /// <summary>Copies the frame just accepted, for work on another thread.</summary>
    public void CopyTo(ReceivedFrame copy) => copy.Fill(current!, pilots, spectra, DataHit);

    /// <summary>It may run on a spare core while the data is read.</summary>
    private void Predict(FrameTicket ticket)
    {
        prediction.Set(Measurement, ticket.Carried, ExpectedChange(ticket));
        check.Expect(prediction);
    }

    /// <summary>How far the channel moves from the oldest estimate in use to the end of the data.</summary>
    private double ExpectedChange(FrameTicket ticket)
    {
        var oldest = ticket.Start;
        for (var user = 0; user < plan.Users; user++)
        {
            oldest = Math.Min(oldest, pilots.Channels.Stored(user)?.FrameStart ?? oldest);
        }

        var symbols = plan.FirstDataSymbol + dataSymbols - plan.FirstPilotSymbol(0);
        return Math.Min(MaxChange, pilots.Channels.Motion.ChangeOver(ticket.Start - oldest + (symbols * plan.SymbolSamples)));
    }

    private bool ReadData(ISampleSource source, long frameStart)
    {
        data.Reset();
        while (data.Symbols < dataSymbols)
        {
            var run = SymbolReader.RunLength(dataSymbols - data.Symbols);
            if (!pilots.Read(source, frameStart, plan.FirstDataSymbol + data.Symbols, run, spectra, data.Symbols))
            {
                return false;
            }

            data.Add(spectra, data.Symbols, run);
        }

        return true;
    }

    private Damage JudgeData()
    {
        if (!data.TryFinish())
        {
            return Damage.Singular;
        }

        var verdict = check.Judge(data);
        var burstsAreKnown = pilots.IsBusy || pilots.Hit.Contains(true);
        if (burstsAreKnown || verdict.IsOutlier || !check.IsReady)
        {
            var known = pilots.IsBusy ? current : null;
            var hasEnough = screen.TryScreen(spectra, prediction, data, known, DataHit) && data.IsRegular;
            var liesInBurst = burstsAreKnown && data.Power > MaxPowerOverPrediction * prediction.HighestPower;
            if (!hasEnough || liesInBurst)
            {
                DataHit.Fill(burstsAreKnown);
                return burstsAreKnown ? Damage.Interference : Damage.Inconsistent;
            }

            verdict = check.Judge(data);
        }

        check.Record(verdict);
        if (verdict.IsOutlier)
        {
            // With no burst in the data to explain it, the fault may as well lie in the pilots.
            if (!DataHit.Contains(true))
            {
                pilots.Channels.Discard();
                Report.HasReadings = false;
            }

            return burstsAreKnown ? Damage.Interference : Damage.Inconsistent;
        }

        NoteSoundData();
        return Damage.None;
    }

    private void NoteSoundData()
    {
        // A fade can make a few symbols stand out a little. Unless the silence has shown bursts, it takes more to count as one.
        var isBeyondFading = check.IsReady && screen.HighestOverClean > MinLoneBurstPower && prediction.Change < MaxLoneBurstChange;
        var isBurst = DataHit.Contains(true) && (pilots.IsBusy || isBeyondFading);
        if (isBurst)
        {
            pilots.NoteBurst();
        }

        if (isBurst || !DataHit.Contains(true))
        {
            Interference.AddData(spectra, DataHit, data.Power);
        }

        if (!DataHit[^pilots.Symbols.LastRunSymbols])
        {
            pilots.Symbols.AddLastRunTo(SignalSpectrum);
        }
    }
}
