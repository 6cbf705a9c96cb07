using System.Numerics.Tensors;
using Testbed.Dsp;
using Testbed.Emulator.Faults;

namespace Testbed.Emulator.Propagation;

/// <summary>
/// Carries one link's bursts to a receive stream. Each transmit channel's signal is resampled onto the receiver's clock
/// once per path and turned by the difference of the LOs; the channel matrix then combines them. Silence costs nothing.
/// </summary>
internal sealed class LinkRenderer(Link link, int[] streamChannels, Medium medium)
{
    // Clocks that slide less than this within a block are treated as running at the same rate.
    private const double SlideSamples = 0.02;

    private readonly (LinkEnd End, int Row)[] outputs =
        [.. link.Outputs.Select(end => (end, Array.IndexOf(streamChannels, end.Channel))).Where(output => output.Item2 >= 0)];

    private readonly LinkGains gains = new(link.Channel, medium.BlockSamples / medium.Scene.SampleRateHz);
    private readonly double[] frequenciesHz = new double[link.From.Device.Channels];
    private readonly LinkEnd[] sounding = new LinkEnd[link.Inputs.Length];
    private readonly Iq[] weights = new Iq[2 * link.Inputs.Length * link.Channel.Profile.Paths];
    private readonly int paths = link.Channel.Profile.Paths;

    private int SignalsPerInput => gains.Ramps ? 2 * paths : paths;

    public void Paint(Canvas canvas)
    {
        var faults = link.From.Faults;
        if (faults.Acting(FaultKind.Silence, canvas.From) is not null || link.From.IsUnplugged(canvas.From))
        {
            return;
        }

        var reach = (Interpolator.HalfWidth + 2) / Math.Min(canvas.RateHz, link.From.Transmit.RateHz);
        var delay = link.DelaySeconds + (link.From.Profile.LatencySamples / link.From.Transmit.RateHz);
        var from = canvas.From - delay - link.Channel.Profile.DelaysSeconds[^1] - reach;
        var until = canvas.Until - delay + reach;
        for (var number = 0L; link.From.Tape.TryFind(number, from, until, frequenciesHz, out var burst); number = burst.Number + 1)
        {
            var position = burst.Clock.Since(burst.Start, canvas.From - delay);
            var step = (burst.Clock.Since(burst.Start, canvas.Until - delay) - position) / canvas.Length;
            var signals = canvas.Signals(link.Inputs.Length * SignalsPerInput);
            var count = Arrive(canvas, burst, position, step, signals);
            if (count > 0)
            {
                var isFrame = burst.Frame >= 0 && position < burst.Length + canvas.Length;
                var frame = isFrame || !link.Channel.Varies ? burst.Frame : medium.Frames.At(canvas.BlockFrom);
                gains.MoveTo(frame, canvas.BlockFrom, canvas.BlockUntil);
                Combine(canvas, burst.Clock.RateHz, count, signals);
            }
        }
    }

    /// <summary>Fills the signals of the inputs that send anything during the block, and returns how many do.</summary>
    private int Arrive(Canvas canvas, BurstView burst, double position, double step, Span<Iq> signals)
    {
        var delays = link.Channel.Profile.DelaysSeconds;
        var reach = (int)((Interpolator.HalfWidth + 2) * Math.Max(1, step)) + 1;
        var first = (long)Math.Floor(position - (delays[^1] * burst.Clock.RateHz)) - reach;
        var window = canvas.Window((int)(position - first + (canvas.Length * step)) + reach + 1);
        var slide = (step - 1) * canvas.Length;
        var count = 0;
        var carrierHz = double.NaN;
        foreach (var input in link.Inputs)
        {
            if (link.From.Faults.IsCut(canvas.From, input.Channel) || !TryRead(burst, input.Channel, first, window))
            {
                continue;
            }

            if (frequenciesHz[input.Channel] != carrierHz)
            {
                carrierHz = frequenciesHz[input.Channel];
                Beat(canvas, carrierHz);
            }

            for (var path = 0; path < paths; path++)
            {
                var signal = signals.Slice(((count * SignalsPerInput) + path) * canvas.Length, canvas.Length);
                var start = position - first - (delays[path] * burst.Clock.RateHz)
                    - link.From.Transmit.Chains[input.Channel].Errors.DelaySamples;
                if (Math.Abs(slide) < SlideSamples)
                {
                    Interpolator.Shift(window, start + (slide / 2), signal);
                }
                else
                {
                    Interpolator.Resample(window, start, step, signal);
                }

                IqMath.Multiply(signal, canvas.Carrier, signal);
                if (gains.Ramps)
                {
                    var ramped = signals.Slice(((count * SignalsPerInput) + paths + path) * canvas.Length, canvas.Length);
                    TensorPrimitives.Multiply(IqMath.Floats(signal), canvas.Ramp, IqMath.Floats(ramped));
                }
            }

            sounding[count++] = input;
        }

        return count;
    }

    /// <summary>A run of what one channel sent, with its start-of-burst transient. False where it is all zeros.</summary>
    private bool TryRead(BurstView burst, int channel, long first, Span<Iq> window)
    {
        var sounds = link.From.Tape.TryRead(burst.Number, channel, first, window);
        if (medium.Scene.Transient is not { } transient || !transient.Reaches(first, burst.Clock.RateHz))
        {
            return sounds;
        }

        if (!sounds)
        {
            window.Clear();
        }

        transient.Apply(window, first, burst.Length, burst.Clock.RateHz);
        return true;
    }

    /// <summary>The transmitter's LO as the receiver's LO sees it.</summary>
    private void Beat(Canvas canvas, double sentHz)
    {
        var offsetHz = sentHz - canvas.TunedHz + Detuning(canvas);
        var start = Turns(canvas.From);
        var end = Turns(canvas.Until);
        canvas.Carrier.AsSpan().Fill(new((float)link.Amplitude, 0));
        IqMath.Rotate(canvas.Carrier, start, (end - start) / canvas.Length);

        double Turns(double seconds) =>
            (offsetHz * seconds) + (sentHz * link.From.Carrier.Gained(seconds)) - (canvas.TunedHz * link.To.Carrier.Gained(seconds));
    }

    // Unlocked synthesisers run off in opposite directions, so that two of them do not agree by luck.
    private double Detuning(Canvas canvas) =>
        link.From.Faults.DetuningHz(canvas.From, canvas.RateHz) + link.To.Faults.DetuningHz(canvas.From, canvas.RateHz);

    private void Combine(Canvas canvas, double sentRateHz, int count, ReadOnlySpan<Iq> signals)
    {
        var size = link.Channel.Rows * link.Channel.Columns;
        var perInput = SignalsPerInput;
        var detuningHz = Detuning(canvas);
        var passHz = (sentRateHz + canvas.RateHz) / 2;
        foreach (var (output, row) in outputs)
        {
            if (link.To.Faults.IsCut(canvas.From, output.Channel))
            {
                continue;
            }

            var tunedHz = link.To.Receive.Chains[output.Channel].FrequencyHz;
            for (var i = 0; i < count; i++)
            {
                var inBand = Math.Abs(frequenciesHz[sounding[i].Channel] + detuningHz - tunedHz) < passHz;
                for (int path = 0, element = output.Offset + sounding[i].Offset; path < paths; path++, element += size)
                {
                    weights[(i * perInput) + path] = inBand ? gains.AtStart[element] : default;
                    if (perInput > paths)
                    {
                        weights[(i * perInput) + paths + path] = inBand ? gains.AtEnd[element] - gains.AtStart[element] : default;
                    }
                }
            }

            BlockKernels.Combine(signals, weights.AsSpan(0, count * SignalsPerInput), canvas.Row(row));
        }
    }
}
