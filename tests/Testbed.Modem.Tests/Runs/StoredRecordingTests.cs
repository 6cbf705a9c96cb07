namespace Testbed.Modem.Tests.Runs;

/// <summary>Stored/ holds a recording of each payload format. They are never regenerated: every release must decode them.</summary>
public sealed class StoredRecordingTests
{
    [Fact]
    public void A_format_1_recording_gives_back_its_file_and_its_seeded_bytes()
    {
        using var folder = new TempFolder();

        var replay = Lab.Replay(Repository.File("tests/Testbed.Modem.Tests/Stored/coded-1"), new() { Folder = folder["replay"] });

        Assert.Equal(Enumerable.Range(0, 700).Select(index => (byte)(index % 251)), File.ReadAllBytes(folder["replay/received/user0.bin"]));
        Assert.Equal(0, replay.Payload!.UndetectedErrors);
        Assert.Contains(replay.Payload.Streams, stream => stream.User == 1 && stream.BlockErrors < stream.Blocks);
    }
}
