using Testbed.Control.Output;
using Testbed.Mimo;
using Testbed.Mimo.Rates;
using Testbed.Results;
using Testbed.Results.Export;

namespace Testbed.Solving;

/// <summary>Where solve stores its results: a folder, or one file that holds the same.</summary>
internal sealed class SolveOutput
{
    private readonly string path;

    /// <summary>Refuses a place that will not do, before the work starts.</summary>
    public SolveOutput(string path)
    {
        this.path = path;
        if (FolderExport.IsExportName(path))
        {
            FolderExport.RequireNewFile(path);
        }
        else
        {
            RunFolder.RequireUnused(path);
        }
    }

    public SolveSummary Write(SolveSummary summary, SolveRequest request, SolveChannel channel, CovarianceProfile covariances, RunLog log)
    {
        var scratch = FolderExport.IsExportName(path) ? Directory.CreateTempSubdirectory("testbed-solve-") : null;
        try
        {
            var folder = RunFolder.Create(scratch?.FullName ?? path, "solve", claim: RunFolder.Summary);
            ChannelExport.WriteCovariances(folder, covariances);
            WriteTrueChannel(folder, channel, summary.Iterations, log);
            if (scratch is null)
            {
                var inputs = new InputFiles(folder, log.Logger);
                inputs.AddAll(request.Learner?.Files ?? []);
                inputs.AddAll(request.ChannelFile is { } file ? [("channel", file)] : []);
            }

            summary = summary with { Warnings = log.Warnings, Output = Path.GetFullPath(path) };
            folder.Write(RunFolder.Summary, summary);
            if (scratch is not null)
            {
                FolderExport.Write(folder.Path, path, log.Warn, CancellationToken.None);
            }

            return summary;
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or InputException)
        {
            // The caller still gets the results, and can print them.
            var failure = summary.Error ?? $"The results could not all be saved in {path}: {error.Message}";
            return summary with { Status = Outcomes.Failed, Error = failure };
        }
        finally
        {
            scratch?.Delete(recursive: true);
        }
    }

    private static void WriteTrueChannel(RunFolder folder, SolveChannel channel, int iterations, RunLog log)
    {
        var matrices = channel.Matrices;
        var frame = new ChannelSet(matrices.Layout);
        using var series = new ChannelSeries(folder, log.Logger, ChannelSeries.TrueFileName);
        for (var time = 0; time < (matrices.Varies ? iterations : 1) && !series.HasEnded; time++)
        {
            matrices.Fill(time, frame);
            series.Add(frame);
        }
    }
}
