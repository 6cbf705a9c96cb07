using Serilog;
using Testbed.Control.Output;
using Testbed.Results;
using Testbed.Results.Export;

namespace Testbed;

public static partial class Lab
{
    private const string DefaultExportName = "results.mat";

    /// <summary>Writes the results of a run, a replay, a sweep or solve as one MATLAB or HDF5 file.</summary>
    /// <param name="folder">The folder that holds them.</param>
    /// <param name="file">A new file that ends in .mat, .h5 or .hdf5; null for results.mat in the folder.</param>
    /// <param name="log">Gets the warnings.</param>
    /// <param name="cancel">Ends the work, and leaves no file.</param>
    /// <exception cref="InputException">The folder holds no results, or the file exists.</exception>
    public static ExportSummary Export(string folder, string? file = null, ILogger? log = null, CancellationToken cancel = default)
    {
        using var warnings = new RunLog(log);
        file ??= Path.Combine(folder, DefaultExportName);
        var variables = FolderExport.Write(folder, file, warnings.Warn, cancel);
        return new(FolderExport.Format, Path.GetFullPath(file), variables, warnings.Warnings);
    }
}
