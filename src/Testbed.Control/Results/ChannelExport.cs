using Serilog;
using Testbed.Captures.Npy;
using Testbed.Mimo;
using Testbed.Mimo.Algebra;
using Testbed.Mimo.Rates;

namespace Testbed.Control.Results;

/// <summary>
/// The measured channels and the final covariances as .npy files. Channels are whitened, with each user's power in them,
/// so that at 0 dB they give the measured rates in solve and in the emulator. Where there are several tones these hold the middle one.
/// </summary>
internal sealed class ChannelExport(RunFolder folder, UplinkLayout layout, ILogger log) : IDisposable
{
    private const long MostSeriesBytes = 256 << 20;
    private const int FramesPerFlush = 64;
    private readonly int middle = layout.Tones.Count / 2;
    private readonly long mostFrames = MostSeriesBytes / (16L * layout.ReceiveAntennas * layout.TransmitAntennas);
    private NpyWriter? series;
    private bool ended;

    /// <summary>Adds one frame's estimate to channels.npy.</summary>
    public void Add(ChannelSet estimate)
    {
        if (ended)
        {
            return;
        }

        try
        {
            series ??= new(folder["channels.npy"], layout.ReceiveAntennas, layout.TransmitAntennas);
            series.Append(estimate[middle]);
            if (series.Count % FramesPerFlush == 0)
            {
                series.Flush();
            }

            if (series.Count >= mostFrames)
            {
                End($"it has reached its limit of {MostSeriesBytes >> 20} MB");
            }
        }
        catch (IOException error)
        {
            End(error.Message);
        }
    }

    public void Finish(ChannelSet average, CovarianceProfile q)
    {
        var (rows, columns) = (layout.ReceiveAntennas, layout.TransmitAntennas);
        using (var channel = new NpyWriter(folder["channel.npy"], columns))
        {
            channel.Append(average[middle]);
        }

        if (layout.Tones.Count > 1)
        {
            using var tones = new NpyWriter(folder["channel_tones.npy"], layout.Tones.Count, rows, columns);
            for (var tone = 0; tone < layout.Tones.Count; tone++)
            {
                tones.Append(average[tone]);
            }
        }

        using var covariances = new NpyWriter(folder["covariances.npy"], columns, columns);
        var diagonal = new ComplexMatrix(columns, columns);
        for (var subband = 0; subband < layout.Subbands; subband++)
        {
            for (var user = 0; user < layout.Users; user++)
            {
                var (first, size) = (layout.FirstColumn(user), layout.UserAntennas[user]);
                Elementwise.Set(diagonal.View.Block(first, first, size, size), q[user, subband]);
            }

            covariances.Append(diagonal);
        }
    }

    public void Dispose()
    {
        try
        {
            series?.Dispose();
        }
        catch (IOException error)
        {
            End(error.Message);
        }
    }

    private void End(string reason)
    {
        ended = true;
        log.Warning("channels.npy ends after {Frames} frames: {Reason}", series?.Count ?? 0, reason);
    }
}
