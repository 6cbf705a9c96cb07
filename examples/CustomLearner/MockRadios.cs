using System.Numerics;
using NSubstitute;
using Testbed;
using Testbed.Radio;

namespace CustomLearner;

/// <summary>Substitute radios joined by a fixed matrix and white noise, on one clock that stands still between reads.</summary>
/// <param name="channel">Receive antennas × all users' antennas.</param>
/// <param name="noiseDbfs">The noise power at each receive antenna.</param>
internal sealed class MockRadios(Complex[,] channel, double noiseDbfs)
{
    private const int AirSamples = 1 << 18;
    private readonly IqBuffer air = new(channel.GetLength(0), AirSamples);
    private readonly Random random = new(1);

    /// <summary>The time of the next sample to be read. Moving it on loses samples.</summary>
    public long Now { get; set; }

    public IRadio Receiver(string name)
    {
        var radio = Create(name);
        radio.Receive(default!, default).ReturnsForAnyArgs(call => Read(call.Arg<IqBuffer>(), call.Arg<IqBuffer>().Length));
        return radio;
    }

    /// <summary>A user whose antennas are the channel's columns from <paramref name="firstColumn"/> on.</summary>
    public IRadio User(string name, int firstColumn)
    {
        var radio = Create(name);
        radio.Transmit(default!, 0, 0, 0, false, default)
            .ReturnsForAnyArgs(call => Write(firstColumn, call.Arg<IqBuffer>(), call.ArgAt<int>(1), call.ArgAt<int>(2), call.Arg<long>()));
        return radio;
    }

    public SampleBlock Read(IqBuffer buffer, int count)
    {
        for (var row = 0; row < buffer.Channels; row++)
        {
            for (var n = 0; n < count; n++)
            {
                ref var sample = ref air[row][(int)((Now + n) % AirSamples)];
                var noise = Complex.FromPolarCoordinates(Math.Sqrt(-Math.Log(1 - random.NextDouble()) * Math.Pow(10, noiseDbfs / 10)), Math.Tau * random.NextDouble());
                (buffer[row][n], sample) = (sample + (Iq)noise, default);
            }
        }

        Now += count;
        return new(count, Now - count);
    }

    public int Write(int firstColumn, IqBuffer buffer, int offset, int count, long time)
    {
        for (var row = 0; row < air.Channels; row++)
        {
            for (var antenna = 0; antenna < buffer.Channels; antenna++)
            {
                for (var n = 0; n < count; n++)
                {
                    air[row][(int)((time + n) % AirSamples)] += (Iq)channel[row, firstColumn + antenna] * buffer[antenna][offset + n];
                }
            }
        }

        return count;
    }

    private IRadio Create(string name)
    {
        var radio = Substitute.For<IRadio>();
        radio.Info.Returns(new RadioInfo(name) { IsSimulated = true, HasVirtualTime = true, ReadSamples = 1000 });
        radio.Configure(default!).ReturnsForAnyArgs(call => call.Arg<RadioSettings>());
        radio.ReadClock().Returns(_ => Now);
        return radio;
    }
}
