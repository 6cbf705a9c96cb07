namespace Testbed.Captures.Reading;

/// <summary>Samples that had to be unpacked from their file.</summary>
internal sealed record MemoryFile(string Path, byte[] Bytes) : CaptureFile(Path, Bytes.Length)
{
    public override Stream Open() => new MemoryStream(Bytes, writable: false);

    public override CaptureFile? Beside(string name) => null;
}
