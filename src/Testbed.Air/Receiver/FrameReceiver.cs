using Testbed.Air.Frames;
using Testbed.Dsp;
using Testbed.Mimo;
using Testbed.Mimo.Algebra;
using Testbed.Mimo.Estimation;
using Testbed.Mimo.Rates;
using Testbed.Radio.Pipeline;

namespace Testbed.Air.Receiver;

/// <summary>
/// Turns a frame's samples into a measurement, or finds that the frame is damaged. It works on each part as that arrives,
/// so that little is left to do after the last sample.
/// </summary>
internal sealed class FrameReceiver
{
    private const int NoiseMemoryFrames = 16;
    private readonly FramePlan plan;
    private readonly UplinkLayout layout;
    private readonly int dataSymbols;
    private readonly PilotReceiver pilots;
    private readonly ToneCovariances data;
    private readonly CovarianceCheck silenceCheck;
    private readonly CovarianceCheck dataCheck;
    private readonly ComplexMatrix adjoint;
    private readonly ComplexMatrix shaped;
    private readonly ComplexMatrix expected;
    private long accepted;

    public FrameReceiver(FramePlan plan, ToneMap tones, PilotBook book, IReadOnlyList<ChainCorrection> chains, PrecisionFactor factor, int dataSymbols)
    {
        (this.plan, layout, this.dataSymbols) = (plan, tones.Layout, dataSymbols);
        pilots = new(plan, tones, book, chains);
        data = new(plan, tones, pilots.Symbols.MostSymbols, factor);
        (silenceCheck, dataCheck) = (new(tones), new(tones));
        SignalSpectrum = WelchSpectrum.Rectangular(plan.FftSize);
        adjoint = new(plan.TransmitAntennas, plan.ReceiveAntennas);
        shaped = new(plan.TransmitAntennas, plan.ReceiveAntennas);
        expected = new(plan.ReceiveAntennas, plan.ReceiveAntennas);
    }

    public FrameReport Report => pilots.Report;

    /// <summary>Valid after <see cref="Accept"/>.</summary>
    public Measurement Measurement => pilots.Measurement;

    public WelchSpectrum NoiseSpectrum => pilots.NoiseSpectrum;

    public WelchSpectrum SignalSpectrum { get; }

    /// <summary>Reads the frame, as far as it is sound, and fills <see cref="Report"/>.</summary>
    public void Receive(ISampleSource source, FrameTicket ticket)
    {
        pilots.Receive(source, ticket);
        if (Report.Damage != Damage.None)
        {
            return;
        }

        Predict(ticket.Carried);
        var sound = pilots.Accumulate(source, ticket.Start, plan.FirstDataSymbol, dataSymbols, data, SignalSpectrum);
        pilots.CheckClipping(plan.FirstDataSymbol + dataSymbols);
        if (sound && (dataCheck.IsOutlier(data) | (accepted > 0 && silenceCheck.IsOutlier(pilots.Silence))))
        {
            Report.Mark(Damage.Inconsistent);
        }
    }

    /// <summary>Completes the measurement of a frame that neither its samples nor the radios have condemned.</summary>
    public void Accept(FrameTicket ticket)
    {
        var weight = 1.0 / Math.Min(++accepted, NoiseMemoryFrames);
        for (var tone = 0; tone < layout.Tones.Count; tone++)
        {
            Measurement.Precision(tone).CopyFrom(data.Precision(tone));
            Measurement.Noise(tone).View.Combine(1 - weight, pilots.Silence[tone], weight);
        }

        Measurement.Carried.CopyFrom(ticket.Carried);
        ticket.Present.CopyTo(Measurement.Present, 0);
        (Measurement.Frame, Measurement.Lead) = (ticket.Period, ticket.Lead);
        Measurement.Refresh();
        Report.MeasuredRate = (data.MeanLogDeterminant - pilots.Silence.MeanLogDeterminant) * RateCalculator.BitsPerNat;
    }

    /// <summary>W = N₀ + Σ H_k Q_k H_k†, from this frame's pilots.</summary>
    private void Predict(CovarianceProfile carried)
    {
        for (var tone = 0; tone < layout.Tones.Count; tone++)
        {
            var mean = Measurement.MeanChannel(tone).View;
            for (var pilot = 0; pilot < plan.Pilots; pilot++)
            {
                mean.Combine(pilot == 0 ? 0 : 1, Measurement.Channel(tone, pilot), 1.0 / plan.Pilots);
            }

            adjoint.View.SetAdjoint(mean);
            var subband = layout.Tones[tone].Subband;
            for (var user = 0; user < plan.Users; user++)
            {
                var (first, count) = (plan.FirstColumn(user), plan.UserAntennas[user]);
                Product.Set(carried[user, subband], adjoint.View.RowBlock(first, count), shaped.View.RowBlock(first, count), 1 / layout.SubbandWeight(subband));
            }

            var noise = accepted > 0 ? Measurement.Noise(tone) : pilots.Silence[tone];
            Product.SetHermitian(adjoint, shaped, expected);
            expected.View.Add(noise);
            dataCheck.Expect(tone, expected);
            silenceCheck.Expect(tone, noise);
        }
    }
}
