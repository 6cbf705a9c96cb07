namespace Testbed.Captures.Reading;

/// <summary>A file on disk or in an archive. <paramref name="Path"/> is how messages name it.</summary>
internal abstract record CaptureFile(string Path, long Length)
{
    public string Name => System.IO.Path.GetFileName(Path);

    public bool HasExtension(string extension) => Path.EndsWith(extension, StringComparison.OrdinalIgnoreCase);

    /// <summary>The bytes from the start. The stream may be unable to seek.</summary>
    public abstract Stream Open();

    /// <summary>The first bytes; fewer if the file is shorter.</summary>
    public byte[] ReadHead(int count)
    {
        using var stream = Open();
        var head = new byte[count];
        return head[..stream.ReadAtLeast(head, count, throwOnEndOfStream: false)];
    }

    /// <summary>The file of that bare name in the same folder, or null.</summary>
    public abstract CaptureFile? Beside(string name);

    /// <summary>
    /// As <see cref="Beside"/>, for a name that this file gives in <paramref name="key"/>. It may not lead out of the folder.
    /// </summary>
    public virtual CaptureFile? Named(string name, string key)
    {
        if (name is "" or "." or ".." || name.AsSpan().ContainsAny("/\\\0") || name is [_, ':', ..])
        {
            throw Error($"{key} is {Warnings.Quote(name)}, which is a path and could reach outside the folder. "
                + "It must be the bare name of a file beside this one.");
        }

        return Beside(name);
    }

    public InputException Error(string reason, Exception? cause = null) => new($"{Path}: {reason}", cause);

    /// <summary>Whether an exception from the file system or a decompressor means that the file is unreadable.</summary>
    public static bool IsReadFailure(Exception error) => error is IOException or UnauthorizedAccessException or InvalidDataException;
}
