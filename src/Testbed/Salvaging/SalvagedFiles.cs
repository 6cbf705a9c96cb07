using Serilog;
using Testbed.Results;

namespace Testbed.Salvaging;

/// <summary>Describes the users' files of a run that died from what is on disk, which is newer than its checkpoint.</summary>
internal static class SalvagedFiles
{
    public static RunSummary Describe(RunSummary summary, RunFolder folder, ILogger log)
    {
        var listed = folder.Read<SavedFiles>(SavedFiles.FileName)?.Files ?? summary.Files;
        if (listed is null)
        {
            return summary;
        }

        FileSummary[] files = [.. listed.Select(file => OnDisk(file, folder))];
        string[] warnings = [.. files.Where(file => !file.Complete).Select(file => NotWhole(summary.Users[file.User], file))];
        foreach (var warning in warnings)
        {
            log.Warning("{Warning:l}", warning);
        }

        return summary with { Files = files, Warnings = [.. summary.Warnings, .. warnings] };
    }

    /// <summary>The process may have died between saving a file and listing it.</summary>
    private static FileSummary OnDisk(FileSummary listed, RunFolder folder)
    {
        var whole = SavedFiles.WholeName(listed.User);
        if (File.Exists(folder[whole]))
        {
            return listed with { Complete = true, File = whole, BytesReceived = listed.Bytes, Missing = [] };
        }

        var partial = SavedFiles.PartialName(listed.User);
        if (File.Exists(folder[partial]))
        {
            return listed with { Complete = false, File = partial };
        }

        return listed with { Complete = false, File = null, BytesReceived = 0, Missing = [[0, (int)listed.Bytes]] };
    }

    private static string NotWhole(UserSummary user, FileSummary file)
    {
        var kept = file.File is null ? "" : $". They are in {file.File}";
        return $"{user.Name}: its payload_file is not whole: {file.BytesReceived} of {file.Bytes} bytes had been saved "
            + $"when the process died{kept}";
    }
}
