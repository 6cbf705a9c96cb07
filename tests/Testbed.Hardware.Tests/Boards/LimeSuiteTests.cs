using SoapySDRSharp;
using Testbed.Radio;

namespace Testbed.Hardware.Tests.Boards;

/// <summary>What the real LimeSuite does to a radio, beyond the contract.</summary>
public sealed class LimeSuiteTests(Board board) : IClassFixture<Board>
{
    private static RadioSettings Settings(double? receiveHz, double? transmitHz) => new(100e3)
    {
        Receive = receiveHz is null ? null : new([0], receiveHz.Value),
        Transmit = transmitHz is null ? null : new([0], transmitHz.Value) { GainDb = 40 },
    };

    [Fact]
    public void A_receiver_locks_at_the_last_transmit_frequency_and_stays_there_when_the_transmitter_moves_on()
    {
        using var radio = board.Open(Board.Lime(2));
        radio.Configure(Settings(null, 1.2e9));
        Assert.Equal(1.2e9, radio.Configure(Settings(1.2e9, null)).Receive!.FrequencyHz, 10.0);

        radio.Configure(Settings(null, 2e9));
        var actual = radio.Configure(Settings(2e9, 2.1e9));
        Assert.Equal(2e9, actual.Receive!.FrequencyHz, 10.0);
        Assert.Equal(100e3, actual.SampleRateHz);
    }

    [Fact]
    public void A_transmitter_has_its_gain_only_while_it_streams()
    {
        using var radio = board.Open(Board.Lime(2));
        Assert.Equal(40, radio.Configure(Settings(null, 2.45e9)).Transmit!.GainDb);
        Assert.InRange(radio.Device.GetGain(Direction.Tx, 0), -13, -11);
        radio.Start();
        Assert.Equal(40, radio.Device.GetGain(Direction.Tx, 0), 0.5);
        radio.StopStreams();
        Assert.InRange(radio.Device.GetGain(Direction.Tx, 0), -13, -11);

        // With none given it is the lowest, in a form that can be set again.
        Assert.Equal(-12, radio.Configure(new(100e3) { Transmit = new([0], 2.45e9) }).Transmit!.GainDb);
    }
}
