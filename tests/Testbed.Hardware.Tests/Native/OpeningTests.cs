using Serilog.Core;
using Testbed.Radio;
using Testbed.Soapy;

namespace Testbed.Hardware.Tests.Native;

[Collection(nameof(Alone))]
public sealed class OpeningTests
{
    public OpeningTests() => NativeSoapy.Require();

    [Theory]
    [InlineData("driver=tesbted", "No SoapySDR module provides the driver \"tesbted\" (installed: ")]
    [InlineData("driver=testbed,serial=nothing", "testbed devices driver=testbed")]
    public void No_match_is_explained(string args, string advice)
    {
        Assert.StartsWith($"user a: no device matches \"{args}\"", Refusal(args));
        Assert.Contains(advice, Refusal(args));
    }

    [Fact]
    public void Several_matches_are_refused_and_a_serial_number_picks_one()
    {
        using var folder = new TempFolder();
        var args = $"driver=testbed,experiment={folder.Write("two.toml", "seed = 5\n[[receiver]]\nantennas = 2\n[[user]]\nantennas = 1\n")}";

        Assert.Matches("2 devices match.*serial=sim-ideal-5-0; serial=sim-ideal-5-1", Refusal(args));
        using var radio = SoapyRadios.Open($"{args},serial=sim-ideal-5-1", "user a", Logger.None);
        Assert.Equal(("testbed", "sim-ideal-5-1", true, false), (radio.Info.Driver, radio.Info.Serial, radio.Info.IsSimulated, radio.Info.HasVirtualTime));
    }

    [Fact]
    public void One_device_cannot_be_two_radios_and_is_free_again_once_disposed()
    {
        using (SoapyRadios.Open("driver=testbed", "receiver", Logger.None))
        {
            Assert.Contains("open already", Refusal("driver = testbed"));
        }

        SoapyRadios.Open("driver=testbed", "receiver", Logger.None).Dispose();
    }

    [Fact]
    public void A_server_that_dies_fails_the_radio_by_name_and_the_radio_still_closes()
    {
        using var server = new SoapyServer();
        using var radio = SoapyRadios.Open(server.Start(), "far", Logger.None);
        radio.Configure(new(200e3) { Receive = new([0], 1e9) });
        radio.Start();
        var buffer = new IqBuffer(1, radio.Info.ReadSamples);
        server.Dispose();

        Assert.StartsWith("far: reading the clock failed", Assert.Throws<RadioException>(() => radio.ReadClock()).Message);
        var failure = Assert.Throws<RadioException>(() => Enumerable.Range(0, 100_000).Sum(_ => radio.Receive(buffer, TimeSpan.FromSeconds(1)).Count));
        Assert.StartsWith("far: ", failure.Message);
    }

    [Fact]
    public void A_transmitter_whose_server_dies_fails_by_name_rather_than_spin_inside_a_write()
    {
        using var server = new SoapyServer();
        using var radio = SoapyRadios.Open(server.Start(), "far", Logger.None);
        radio.Configure(new(200e3) { Transmit = new([0], 1e9) });
        radio.Start();
        var (burst, start) = (new IqBuffer(1, 10_000), radio.ReadClock());
        server.Dispose();

        var failure = Assert.Throws<RadioException>(() => Enumerable.Range(1, 100_000).Sum(index =>
            radio.Transmit(burst, 0, burst.Length, start + (20_000L * index), endsBurst: true, TimeSpan.FromMilliseconds(1))));
        Assert.StartsWith("far: ", failure.Message);
    }

    private static string Refusal(string args) => Assert.Throws<InputException>(() => SoapyRadios.Open(args, "user a", Logger.None)).Message;
}
