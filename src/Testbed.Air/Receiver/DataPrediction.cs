using Testbed.Mimo;
using Testbed.Mimo.Algebra;

namespace Testbed.Air.Receiver;

/// <summary>The covariance that the pilots and the silence predict for the data: W = N₀ + Σ H_k Q_k H_k† on each tone.</summary>
internal sealed class DataPrediction(UplinkLayout layout)
{
    /// <summary>The slack, in units of the signal power that the channel's motion is expected to move.</summary>
    private const double SlackFactor = 4;

    private readonly ComplexMatrix[] tones = layout.PerTone(layout.ReceiveAntennas, layout.ReceiveAntennas);
    private readonly ComplexMatrix adjoint = new(layout.TransmitAntennas, layout.ReceiveAntennas);
    private readonly ComplexMatrix shaped = new(layout.TransmitAntennas, layout.ReceiveAntennas);

    /// <summary>The share of its energy by which the channel is expected to move between the pilots and the end of the data.</summary>
    public double Change { get; private set; }

    /// <summary>
    /// A power to add in every direction before the data is compared with this. A moving channel carries signal into directions
    /// that held only noise at the time of the pilots, which at a high SNR would look like a gross error.
    /// </summary>
    public double Slack { get; private set; }

    /// <summary>The users' part of <see cref="Power"/>.</summary>
    public double SignalPower { get; private set; }

    /// <summary>The mean power on one antenna and subcarrier.</summary>
    public double Power { get; private set; }

    /// <summary>The rest of it.</summary>
    public double NoisePower => Power - SignalPower;

    /// <summary>What <see cref="Power"/> may become if the channel moves straight up.</summary>
    public double HighestPower => Power + Slack + (2 * Math.Sqrt(Slack * SignalPower));

    public ComplexMatrix this[int tone] => tones[tone];

    /// <summary>Predicts from a measurement's channel estimates and noise, and sets its mean channels on the way.</summary>
    public void Set(Measurement measurement, CovarianceProfile carried, double change)
    {
        SignalPower = 0;
        Power = 0;
        for (var tone = 0; tone < tones.Length; tone++)
        {
            SetSignal(measurement, carried, tone);
            var weight = layout.ToneSpan[tone].Weight / layout.ReceiveAntennas;
            SignalPower += weight * tones[tone].View.Trace();
            tones[tone].View.Add(measurement.Noise(tone));
            Power += weight * tones[tone].View.Trace();
        }

        Change = change;
        Slack = SlackFactor * change * SignalPower;
    }

    /// <summary>Writes the covariance over the whole band.</summary>
    public void Pool(ComplexMatrix band)
    {
        for (var tone = 0; tone < tones.Length; tone++)
        {
            band.View.Combine(tone == 0 ? 0 : 1, tones[tone], layout.ToneSpan[tone].Weight);
        }
    }

    private void SetSignal(Measurement measurement, CovarianceProfile carried, int tone)
    {
        var mean = measurement.MeanChannel(tone).View;
        for (var pilot = 0; pilot < measurement.Pilots; pilot++)
        {
            mean.Combine(pilot == 0 ? 0 : 1, measurement.Channel(tone, pilot), 1.0 / measurement.Pilots);
        }

        adjoint.View.SetAdjoint(mean);
        var subband = layout.ToneSpan[tone].Subband;
        var density = 1 / layout.SubbandWeight(subband);
        for (var user = 0; user < layout.Users; user++)
        {
            var first = layout.FirstColumn(user);
            var count = layout.Antennas(user);
            Product.Set(carried[user, subband], adjoint.View.RowBlock(first, count), shaped.View.RowBlock(first, count), density);
        }

        Product.SetHermitian(adjoint, shaped, tones[tone]);
    }
}
