namespace Testbed.Captures.Tests.Recording;

public sealed class CaptureRadioTests : IDisposable
{
    private readonly TempFolder folder = new();

    public CaptureRadioTests()
    {
        using var recorder = new SigmfRecorder(Path, Ramp.Options);
        recorder.Write(40, 1000);
    }

    private string Path => folder["a.sigmf-data"];

    public void Dispose() => folder.Dispose();

    [Fact]
    public void Channels_can_be_picked_and_the_read_back_is_the_captures_own()
    {
        using var radio = new CaptureRadio(Capture.Open(Path));
        var settings = radio.Configure(new(5e6) { Receive = new([1], 1e9) });
        radio.Start();
        var buffer = new IqBuffer(1, 5000);

        Assert.Equal((1e6, 2.4e9), (settings.SampleRateHz, settings.Receive!.FrequencyHz));
        Assert.Equal(new(1000, 40), radio.Receive(buffer, TimeSpan.Zero));
        Assert.Equal(Ramp.At(1, 1039), buffer[0][999]);
    }

    [Fact]
    public void A_capture_cannot_transmit()
    {
        using var radio = new CaptureRadio(Capture.Open(Path));
        Assert.Throws<InputException>(() => radio.Configure(new(1e6) { Transmit = new([0], 1e9) }));
    }

    [Theory]
    [InlineData(16)]
    [InlineData(5)]
    public void Truncation_is_named_before_anything_is_played(int lostBytes)
    {
        File.WriteAllBytes(Path, File.ReadAllBytes(Path)[..^lostBytes]);
        Assert.Contains("truncated: 1000 samples were recorded, and 999 are there", Assert.Throws<InputException>(() => new CaptureRadio(Capture.Open(Path))).Message);
    }

    [Fact]
    public void One_changed_bit_is_a_checksum_mismatch_before_anything_is_played()
    {
        var bytes = File.ReadAllBytes(Path);
        bytes[^4] ^= 1;
        File.WriteAllBytes(Path, bytes);
        Assert.Contains("checksum mismatch", Assert.Throws<InputException>(() => new CaptureRadio(Capture.Open(Path))).Message);
    }

    [Fact]
    public void A_NaN_is_named_with_its_place()
    {
        var buffer = new IqBuffer(2, 100);
        buffer[1][42] = new(0, float.NaN);
        using (var recorder = new SigmfRecorder(folder["nan"], Ramp.Options))
        {
            recorder.Write(buffer, 0, 100, 0);
        }

        Assert.Contains("sample 42 of channel 1 is NaN", Assert.Throws<InputException>(() => Ramp.Play(folder["nan"])).Message);
    }
}
