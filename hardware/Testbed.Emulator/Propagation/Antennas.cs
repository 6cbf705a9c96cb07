using Testbed.Dsp;
using Testbed.Emulator.Hardware;
using Testbed.Emulator.Interference;
using Testbed.Emulator.Timing;

namespace Testbed.Emulator.Propagation;

/// <summary>The sum of all that reaches a stream's channels during one block, with margins for the chains' own delays.</summary>
internal sealed class Antennas
{
    private readonly Medium medium;
    private readonly Transceiver radio;
    private readonly int[] channels;
    private readonly int margin;
    private readonly Iq[] delayed;
    private readonly Canvas canvas;
    private readonly InterfererRenderer[] interferers;
    private Link[] wired = [];
    private LinkRenderer[] renderers = [];

    public Antennas(Medium medium, Transceiver radio, int[] channels)
    {
        this.medium = medium;
        this.radio = radio;
        this.channels = channels;
        margin = radio.Profile.ChainDelaySamples > 0 ? 16 : 0;
        delayed = new Iq[medium.BlockSamples];
        canvas = new(channels.Length, medium.BlockSamples, margin);
        interferers = [.. medium.Scene.Interferers.Select(interferer => new InterfererRenderer(interferer, medium, radio, channels))];
    }

    public bool HeardAnything => canvas.IsPainted;

    public void Gather(SampleClock clock, long first)
    {
        if (medium.Links is var links && links != wired)
        {
            Rewire(links);
        }

        var chains = radio.Receive.Chains;
        var tunedHz = chains[channels[0]].FrequencyHz;
        canvas.Start(clock, first, tunedHz);
        foreach (var renderer in renderers)
        {
            renderer.Paint(canvas);
        }

        foreach (var interferer in interferers)
        {
            interferer.Paint(canvas);
        }

        for (var i = 1; i < channels.Length && canvas.IsPainted; i++)
        {
            if (tunedHz - chains[channels[i]].FrequencyHz is var offsetHz and not 0)
            {
                IqMath.Rotate(canvas.Row(i), offsetHz * (canvas.From + radio.Carrier.Gained(canvas.From)), offsetHz / clock.RateHz);
            }
        }
    }

    public ReadOnlySpan<Iq> Delayed(int index, double delaySamples)
    {
        if (margin == 0)
        {
            return canvas.Row(index);
        }

        Interpolator.Shift(canvas.Row(index), margin - delaySamples, delayed);
        return delayed;
    }

    private void Rewire(Link[] links)
    {
        wired = links;
        renderers = [.. links.Where(link => link.To == radio).Select(link => new LinkRenderer(link, channels, medium))];
    }
}
