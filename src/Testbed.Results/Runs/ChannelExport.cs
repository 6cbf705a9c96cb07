using Testbed.Captures.Npy;
using Testbed.Mimo;
using Testbed.Mimo.Algebra;
using Testbed.Mimo.Rates;

namespace Testbed.Results;

/// <summary>
/// The measured channel and the final covariances as .npy files. Channels are whitened, with each user's power in them,
/// so that at 0 dB they give the measured rates in solve and in the emulator.
/// </summary>
internal static class ChannelExport
{
    public const string ChannelFile = "channel.npy";
    public const string TonesFile = "channel_tones.npy";
    public const string CovarianceFile = "covariances.npy";

    /// <summary>The tone that stands for all, in the files that hold only one.</summary>
    public static ComplexMatrix MiddleTone(ChannelSet channels) => channels[channels.Layout.Tones.Count / 2];

    public static void WriteChannel(RunFolder folder, ChannelSet average)
    {
        var layout = average.Layout;
        using (var channel = new NpyWriter(folder[ChannelFile], layout.TransmitAntennas))
        {
            channel.Append(MiddleTone(average));
        }

        if (layout.Tones.Count > 1)
        {
            using var tones = new NpyWriter(folder[TonesFile], layout.Tones.Count, layout.ReceiveAntennas, layout.TransmitAntennas);
            for (var tone = 0; tone < layout.Tones.Count; tone++)
            {
                tones.Append(average[tone]);
            }
        }
    }

    /// <summary>Each user's covariance is a block on the diagonal.</summary>
    public static void WriteCovariances(RunFolder folder, CovarianceProfile q)
    {
        var layout = q.Layout;
        using var covariances = new NpyWriter(folder[CovarianceFile], layout.TransmitAntennas, layout.TransmitAntennas);
        var diagonal = new ComplexMatrix(layout.TransmitAntennas, layout.TransmitAntennas);
        for (var subband = 0; subband < layout.Subbands; subband++)
        {
            for (var user = 0; user < layout.Users; user++)
            {
                var first = layout.FirstColumn(user);
                var size = layout.UserAntennas[user];
                Elementwise.Set(diagonal.View.Block(first, first, size, size), q[user, subband]);
            }

            covariances.Append(diagonal);
        }
    }
}
