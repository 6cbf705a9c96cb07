using System.Numerics;
using Testbed.Dsp;
using Testbed.Emulator.Hardware;
using Testbed.Emulator.Propagation;

namespace Testbed.Emulator.Interference;

/// <summary>Adds one interferer to a receive stream's blocks.</summary>
internal sealed class InterfererRenderer
{
    private static readonly Complex[] UnitGain = [Complex.One];

    private readonly Interferer interferer;
    private readonly Medium medium;
    private readonly Transceiver radio;
    private readonly int[] channels;
    private readonly Complex[][] pathGains;
    private readonly BandNoise? noise;
    private readonly SeededRandom random = new(0);
    private readonly List<(double From, double Until)> bursts = [];

    public InterfererRenderer(Interferer interferer, Medium medium, Transceiver radio, int[] channels)
    {
        this.interferer = interferer;
        this.medium = medium;
        this.radio = radio;
        this.channels = channels;
        pathGains = [.. channels.Select(channel => interferer.PathGains(radio.Device, channel))];
        noise = interferer.Kind == InterfererKind.Noise ? new(interferer, medium.Scene) : null;
    }

    private bool IsOnAir => interferer.Kind != InterfererKind.Spur;

    public void Paint(Canvas canvas)
    {
        var offsetHz = IsOnAir ? interferer.FrequencyHz - canvas.TunedHz : interferer.FrequencyHz;
        var isInBand = Math.Abs(offsetHz) < (canvas.RateHz + interferer.BandwidthHz) / 2;
        if (!isInBand || (IsOnAir && medium.Cabling != Cabling.Air))
        {
            return;
        }

        interferer.Pattern.FindBursts(canvas.From, canvas.Until, random, bursts);
        if (bursts.Count == 0)
        {
            return;
        }

        // Over a flat channel every antenna gets a multiple of one signal.
        var isFlat = pathGains[0].Length == 1;
        var signal = canvas.Signals(1);
        for (var row = 0; row < channels.Length; row++)
        {
            if (row == 0 || !isFlat)
            {
                Synthesise(canvas, offsetHz, isFlat ? UnitGain : pathGains[row], signal);
            }

            if (!IsOnAir || !radio.Faults.IsCut(canvas.From, channels[row]))
            {
                AddBursts(canvas, signal, isFlat ? (Iq)pathGains[row][0] : new(1, 0), canvas.Row(row));
            }
        }
    }

    private void Synthesise(Canvas canvas, double offsetHz, ReadOnlySpan<Complex> gains, Span<Iq> signal)
    {
        if (noise is null)
        {
            var amplitude = Math.Sqrt(interferer.Level * medium.Scene.NoisePower);
            signal.Fill((Iq)(amplitude * interferer.Response(gains, interferer.FrequencyHz)));
        }
        else
        {
            noise.Fill(canvas, gains, signal);
        }

        var toneHz = noise is null ? offsetHz : 0;
        var startTurns = Turns(canvas, toneHz, canvas.From);
        IqMath.Rotate(signal, startTurns, (Turns(canvas, toneHz, canvas.Until) - startTurns) / canvas.Length);
    }

    /// <summary>The phase of a carrier as the device's LO sees it.</summary>
    private double Turns(Canvas canvas, double offsetHz, double seconds) =>
        (offsetHz * seconds) - (IsOnAir ? canvas.TunedHz * radio.Carrier.Gained(seconds) : 0);

    private void AddBursts(Canvas canvas, ReadOnlySpan<Iq> signal, Iq gain, Span<Iq> row)
    {
        foreach (var (from, until) in bursts)
        {
            var first = SampleAt(canvas, from);
            IqMath.AddScaled(signal[first..SampleAt(canvas, until)], gain, row[first..]);
        }
    }

    private static int SampleAt(Canvas canvas, double seconds) =>
        (int)Math.Round((seconds - canvas.From) / (canvas.Until - canvas.From) * canvas.Length);
}
