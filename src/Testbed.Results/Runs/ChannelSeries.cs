using Serilog;
using Testbed.Captures.Npy;
using Testbed.Mimo;
using Testbed.Mimo.Rates;

namespace Testbed.Results;

/// <summary>
/// A .npy file with each used frame's channel, measured or true, as <see cref="ChannelExport"/> describes it.
/// A full disk ends the file, not the run.
/// </summary>
internal sealed class ChannelSeries(RunFolder folder, ILogger log, string name = ChannelSeries.FileName) : IDisposable
{
    public const string FileName = "channels.npy";
    public const string TrueFileName = "true_channel.npy";
    private const long MaxBytes = 256 << 20;
    private const int BytesPerEntry = 16;
    private const int FramesPerFlush = 64;
    private NpyWriter? series;
    private ComplexMatrix[]? tones;

    public bool HasEnded { get; private set; }

    /// <summary>Adds to [frames, N, ΣM].</summary>
    public void Add(ComplexMatrix channel) => Add([channel], [channel.Rows, channel.Columns]);

    /// <summary>Adds to [frames, tones, N, ΣM].</summary>
    public void Add(ChannelSet channels)
    {
        var layout = channels.Layout;
        tones ??= new ComplexMatrix[layout.Tones.Count];
        for (var tone = 0; tone < tones.Length; tone++)
        {
            tones[tone] = channels[tone];
        }

        Add(tones, [tones.Length, layout.ReceiveAntennas, layout.TransmitAntennas]);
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

    private void Add(ReadOnlySpan<ComplexMatrix> matrices, ReadOnlySpan<int> frameShape)
    {
        if (HasEnded)
        {
            return;
        }

        try
        {
            series ??= new(folder[name], frameShape);
            foreach (var matrix in matrices)
            {
                series.Append(matrix);
            }

            if (series.Count % FramesPerFlush == 0)
            {
                series.Flush();
            }

            if (series.Count >= MaxBytes / ((long)BytesPerEntry * matrices.Length * matrices[0].Rows * matrices[0].Columns))
            {
                End($"it has reached its limit of {MaxBytes >> 20} MB");
            }
        }
        catch (IOException error)
        {
            End(error.Message);
        }
    }

    private void End(string reason)
    {
        HasEnded = true;
        log.Warning("{File} ends after {Frames} frames: {Reason}", name, series?.Count ?? 0, reason);
    }
}
