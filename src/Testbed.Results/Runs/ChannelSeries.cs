using Serilog;
using Testbed.Captures.Npy;
using Testbed.Mimo;

namespace Testbed.Results;

/// <summary>channels.npy: each used frame's channel, as <see cref="ChannelExport"/> describes it. A full disk ends the file, not the run.</summary>
internal sealed class ChannelSeries(RunFolder folder, ILogger log) : IDisposable
{
    public const string FileName = "channels.npy";
    private const long MaxBytes = 256 << 20;
    private const int BytesPerEntry = 16;
    private const int FramesPerFlush = 64;
    private NpyWriter? series;
    private bool hasEnded;

    public void Add(ComplexMatrix channel)
    {
        if (hasEnded)
        {
            return;
        }

        try
        {
            series ??= new(folder[FileName], channel.Rows, channel.Columns);
            series.Append(channel);
            if (series.Count % FramesPerFlush == 0)
            {
                series.Flush();
            }

            if (series.Count >= MaxBytes / ((long)BytesPerEntry * channel.Rows * channel.Columns))
            {
                End($"it has reached its limit of {MaxBytes >> 20} MB");
            }
        }
        catch (IOException error)
        {
            End(error.Message);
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
        hasEnded = true;
        log.Warning("channels.npy ends after {Frames} frames: {Reason}", series?.Count ?? 0, reason);
    }
}
