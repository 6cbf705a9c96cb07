using Serilog.Core;
using Testbed.Results;
using Testbed.Salvaging;

namespace Testbed.Modem.Tests.Runs;

/// <summary>A copy of a folder that is taken during its run is what a process that died would have left.</summary>
public sealed class SalvageTests : IDisposable
{
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(30);
    private readonly CodedRun lab = new();
    private readonly byte[] large = CodedRun.RandomBytes(4_000_000);

    [Fact]
    public async Task A_run_that_dies_keeps_its_whole_files_and_what_arrived_of_the_others()
    {
        await File.WriteAllBytesAsync(lab["large.dat"], large, TestContext.Current.CancellationToken);
        var experiment = lab.WithFiles("frames=1000000", "user.0.payload_file='large.dat'");
        using var stop = new CancellationTokenSource();
        var running = Task.Run(() => Lab.Run(experiment, new() { Folder = lab["run"] }, stop.Token));
        try
        {
            Assert.True(SpinWait.SpinUntil(HasSavedTheSmallFiles, Patience), "The files were not saved while the run went on.");
            CopyRun(lab["died"]);
        }
        finally
        {
            await stop.CancelAsync();
            await running;
        }

        var summary = Salvage.Run(lab["died"], "It died.", Logger.None);

        Assert.Equal(["received/user0.partial", "received/user1.bin", "received/user2.bin"], summary.Files!.Select(file => file.File));
        Assert.Equal([false, true, true], summary.Files!.Select(file => file.Complete));
        Assert.Equal(CodedRun.Files[1..], summary.Files!.Skip(1).Select(file => File.ReadAllBytes(lab[$"died/{file.File}"])));
        AssertHoldsWhatIsListed(summary.Files![0]);
        Assert.Single(summary.Warnings, warning => warning.Contains("payload_file is not whole", StringComparison.Ordinal));
        Assert.False(File.Exists(lab["died/received.json"]));
        Assert.False(File.Exists(lab["run/received.json"]));
    }

    [Fact]
    public void The_disk_outranks_a_list_that_is_out_of_date()
    {
        var run = lab.Run(lab.WithFiles("user.snr_db=15"));
        var folder = RunFolder.Open(run.Folder!);
        File.Move(folder[RunFolder.Summary], folder[RunFolder.Progress]);
        File.Delete(folder["received/user1.bin"]);
        var listed = run.Files!.Select(file => file with { Complete = false, File = null, BytesReceived = 9, Missing = [[9, 99]] });
        folder.Write(SavedFiles.FileName, new SavedFiles { Files = [.. listed] });

        var files = Salvage.Run(folder.Path, "It died.", Logger.None).Files!;

        Assert.Equal((true, "received/user0.bin", 9001), (files[0].Complete, files[0].File, files[0].BytesReceived));
        Assert.Empty(files[0].Missing);
        Assert.Equal((false, null, 0), (files[1].Complete, files[1].File, files[1].BytesReceived));
        Assert.Equal([0, 5003], Assert.Single(files[1].Missing));
    }

    public void Dispose() => lab.Dispose();

    private bool HasSavedTheSmallFiles() =>
        File.Exists(lab["run/received/user1.bin"])
        && File.Exists(lab["run/received/user2.bin"])
        && RunFolder.Open(lab["run"]).Read<SavedFiles>(SavedFiles.FileName)!.Files[0].BytesReceived > 0;

    /// <summary>The list is copied before the bytes, as it is written after them.</summary>
    private void CopyRun(string target)
    {
        Directory.CreateDirectory(Path.Combine(target, "received"));
        string[] names =
        [
            RunFolder.Manifest, RunFolder.Experiment, RunFolder.Progress, RunFolder.Frames, "received.json",
            "received/user0.partial", "received/user1.bin", "received/user2.bin",
        ];
        foreach (var name in names)
        {
            File.Copy(lab[$"run/{name}"], Path.Combine(target, name));
        }
    }

    private void AssertHoldsWhatIsListed(FileSummary file)
    {
        var saved = File.ReadAllBytes(lab[$"died/{file.File}"]);
        foreach (var gap in file.Missing)
        {
            large.AsSpan(gap[0]..gap[1]).CopyTo(saved.AsSpan(gap[0]));
        }

        Assert.InRange(file.BytesReceived, 1, large.Length - 1);
        Assert.Equal(file.Bytes - file.BytesReceived, file.Missing.Sum(gap => gap[1] - gap[0]));
        Assert.True(large.AsSpan().SequenceEqual(saved), "The partial file lacks bytes that are listed as received.");
    }
}
