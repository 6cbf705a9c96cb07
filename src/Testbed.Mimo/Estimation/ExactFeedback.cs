using Testbed.Mimo.Algebra;
using Testbed.Mimo.Rates;

namespace Testbed.Mimo.Estimation;

/// <summary>Fills a measurement without error from a known channel.</summary>
internal sealed class ExactFeedback(UplinkLayout layout)
{
    private readonly ReceivedCovariance received = new(layout);

    /// <summary>Sets all but Frame, Lead and Present, and refreshes the measurement.</summary>
    public void Fill(Measurement measurement, ChannelSet channels, CovarianceProfile carried)
    {
        measurement.Carried.CopyFrom(carried);
        for (var tone = 0; tone < layout.Tones.Count; tone++)
        {
            received.Factor(channels, tone, carried).Invert(measurement.Precision(tone));
            measurement.Noise(tone).View.SetIdentity();
            for (var pilot = 0; pilot < measurement.Pilots; pilot++)
            {
                measurement.Channel(tone, pilot).CopyFrom(channels[tone]);
            }
        }

        measurement.Refresh();
    }
}
