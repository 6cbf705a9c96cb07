namespace Testbed.Captures.Reading;

/// <summary>A file on disk.</summary>
internal sealed record DiskFile(string Path, long Length) : CaptureFile(Path, Length)
{
    public static DiskFile? Find(string path)
    {
        var file = File.Exists(path)
            ? File.ResolveLinkTarget(System.IO.Path.GetFullPath(path), returnFinalTarget: true) ?? new FileInfo(path)
            : null;
        return file is FileInfo { Exists: true } found ? new(path, found.Length) : null;
    }

    private string Folder => System.IO.Path.GetDirectoryName(System.IO.Path.GetFullPath(Path))!;

    // Pipes and devices have no length, and opening one can wait for ever.
    public override Stream Open() =>
        Length == 0
            ? Stream.Null
            : new FileStream(Path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite | FileShare.Delete, 0, FileOptions.SequentialScan);

    public override CaptureFile? Beside(string name)
    {
        return Find(PathOf(name)) ?? Directory.EnumerateFiles(Folder).Select(System.IO.Path.GetFileName)
            .Where(other => name.Equals(other, StringComparison.OrdinalIgnoreCase)).Select(other => Find(PathOf(other!))).FirstOrDefault();

        string PathOf(string bare) => System.IO.Path.Join(System.IO.Path.GetDirectoryName(Path), bare);
    }

    public override CaptureFile? Named(string name, string key)
    {
        var file = base.Named(name, key);
        if (file is not null && File.ResolveLinkTarget(System.IO.Path.GetFullPath(file.Path), returnFinalTarget: true) is FileInfo target
            && target.DirectoryName != Folder)
        {
            throw Error($"{key} names {Warnings.Quote(name)}, a link that reaches outside the folder. Copy the file itself here.");
        }

        return file;
    }
}
